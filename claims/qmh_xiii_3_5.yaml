format: 1
title:
  de: Rechenbeispiel zum Reflexionsfaktor
  en: Worked example of the reflection coefficient
source: esz AG, Qualitätsmanagementhandbuch XIII.3.5, DMS.26
kind: results
budget: reflection_n.yaml
setup: 8753C+85032F
conditions:
  f: 300 kHz to 3 GHz
  Gamma_M: 0.1
  cable: 0

claims:
  - result: Gamma_X
    u: 0.0024
  - result: Gamma_X
    U: 0.005
  - result: phi_X
    U: 2.9°
