format: 1
title:
  de: Ergebnisse für den Betrag des Reflexionsfaktors
  en: Results for the magnitude of the reflection coefficient
source: esz AG, Qualitätsmanagementhandbuch XIII.3.9, DMS.26
note: >-
  The f_min row is left out: it rests on limits that the manual does not give, so no budget can judge it.
  The column "8753C bzw. ZNC3" is listed once, under the 8753C. The manual calls these figures informative.
kind: results
result: Gamma_X

claims:
  - budget: reflection_n.yaml
    setup: 8753C+85032F
    conditions:
      cable: 0
    rows: f
    columns:
      Gamma_M: [0.1, 0.5, 0.7, 0.8, 1.0]
    U:
      3 GHz: [0.005, 0.005, 0.006, 0.008, 0.010]
      6 GHz: [0.011, 0.011, 0.013, 0.015, 0.020]

  - budget: reflection_n.yaml
    setup: E8361A+85054B
    conditions:
      cable: 0
    rows: f
    columns:
      Gamma_M: [0.1, 0.5, 0.7, 0.8, 1.0]
    U:
      3 GHz: [0.003, 0.004, 0.005, 0.005, 0.007]
      6 GHz: [0.005, 0.005, 0.006, 0.006, 0.008]
      10 GHz: [0.008, 0.009, 0.009, 0.010, 0.011]
      18 GHz: [0.012, 0.013, 0.014, 0.015, 0.018]

  - budget: reflection_by_verification.yaml
    setup: 8722D+85032F
    rows: f
    columns:
      Gamma_M: [0.1, 0.5]
    U:
      3 GHz: [0.007, 0.007]
      6 GHz: [0.007, 0.007]
      10 GHz: [0.022, 0.022]
      18 GHz: [0.018, 0.018]

  - budget: reflection_292.yaml
    setup: E8361A+02CK10ASL
    conditions:
      cable: 0
    rows: f
    columns:
      Gamma_M: [0.1, 0.5, 0.7, 0.8, 1.0]
    U:
      10 GHz: [0.009, 0.010, 0.011, 0.013, 0.016]
      18 GHz: [0.014, 0.015, 0.017, 0.019, 0.024]
      26.5 GHz: [0.019, 0.020, 0.022, 0.024, 0.030]
      40 GHz: [0.030, 0.030, 0.031, 0.033, 0.036]

  - budget: reflection_by_verification.yaml
    setup: E8361A+03CK10ASL
    rows: f
    columns:
      Gamma_M: [0.1, 0.5]
    U:
      10 GHz: [0.010, 0.010]
      18 GHz: [0.014, 0.014]
      26.5 GHz: [0.015, 0.015]
