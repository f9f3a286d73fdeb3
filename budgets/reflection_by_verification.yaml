format: 1
title:
  de: HF-Reflexionsfaktor aus Verifikationsmessungen
  en: RF reflection coefficient from verification measurements
description:
  de: >-
    Die Unsicherheit von Netzwerkanalysator und Kalibriersatz folgt aus den Abweichungen, die an kalibrierten
    Abschlüssen und Fehlabschlüssen beobachtet wurden.
  en: >-
    The uncertainty of network analyser and kit follows from the differences observed on calibrated loads and
    mismatches.
document:
  chapter: XIII.3
  issue: DMS.26
  created:
    de: s. DMS
    en: see DMS
  approved:
    de: s. DMS
    en: see DMS
  language: de

parameters:
  f:
    description:
      de: Frequenz
      en: Frequency
    unit: GHz
    values: [10 MHz, 2 GHz, 5 GHz, 10 GHz, 18 GHz, 26.5 GHz]
    default: 2 GHz
  Gamma_M:
    symbol: Γ_M
    description:
      de: Gemessener Betrag |Γ|
      en: Measured magnitude |Γ|
    values: [0.1, 0.5]
    valid: 0 to 0.5
    note:
      de: Die Normale und die gedruckten Ergebnisse enden bei 0,5.
      en: The standards and the printed results end at 0.5.

measurement:
  f: frequency
  Gamma_M: abs(S11)

setups:
  8722D+85032F: ../influence_tables/8722d_85032f.yaml
  E8361A+03CK10ASL: ../influence_tables/e8361a_03ck10asl.yaml

model:
  Gamma_X:
    formula: Gamma_M + d_BN + d_NWA
    symbol: Γ_X
    description:
      de: Betrag des Reflexionsfaktors
      en: Magnitude of the reflection coefficient
    source: QMH XIII.3.7

quantities:
  d_BN:
    symbol: δΓ_BN
    description:
      de: Kontrollnormal
      en: Verification standard
    distribution: normal
    expanded: U_BN
    k: 2
  d_NWA:
    symbol: δΓ_NWA
    description:
      de: Beobachtete Abweichung
      en: Observed difference
    distribution: rectangular
    half_width: Delta

results:
  Gamma_X:
    coverage:
      k: 2
      note:
        de: k = 2 nach XIII.3.7, auch wo der Rechteckanteil überwiegt.
        en: k = 2 as in XIII.3.7, also where the rectangular term dominates.
