format: 1
title:
  de: Korrigierter Reflexionsfaktor mit Kovarianz
  en: Corrected reflection coefficient with its covariance
description:
  de: >-
    Für die Kovarianzdatei von correct. Zu ihr kommt die Wiederholbarkeit des Anschlusses; Drift und Linearität
    sind nicht enthalten.
  en: >-
    For the covariance file that the command correct writes. The repeatability of the connection is added; drift
    and linearity are not included.

parameters:
  f:
    description:
      de: Frequenz
      en: Frequency
    unit: GHz
    values: [1 GHz, 18 GHz]
    default: 1 GHz
  Gamma_M:
    symbol: Γ_M
    description:
      de: Gemessener Betrag von S11
      en: Measured magnitude of S11
    value: 0.1
  phi_M:
    symbol: φ_M
    description:
      de: Gemessene Phase von S11
      en: Measured phase of S11
    unit: deg
    value: 0
  var_re:
    description:
      de: Varianz des Realteils
      en: Variance of the real part
    value: 4.0e-06
  var_im:
    description:
      de: Varianz des Imaginärteils
      en: Variance of the imaginary part
    value: 4.0e-06
  cov:
    description:
      de: Kovarianz der beiden Teile
      en: Covariance of the two parts
    value: 0
  u_conn:
    description:
      de: Standardunsicherheit durch Stecker und Kabel, je Teil
      en: Standard uncertainty from connectors and cables, for each part
    value: 0.001
    valid: 0 to 1
    per_job: true

measurement:
  f: frequency
  Gamma_M: abs(S11)
  phi_M: arg(S11)
  var_re: var_re(S11)
  var_im: var_im(S11)
  cov: cov(S11)

model:
  Gamma_X:
    formula: polar(Gamma_M, phi_M) + d_cal + d_conn
    symbol: Γ_X
    description:
      de: Reflexionsfaktor
      en: Reflection coefficient

quantities:
  d_cal:
    symbol: δ_cal
    description:
      de: Fehlerkorrektur
      en: Error correction
    covariance: [[var_re, cov], [cov, var_im]]
  d_conn:
    symbol: δ_conn
    description:
      de: Wiederholbarkeit des Anschlusses
      en: Repeatability of the connection
    estimate: 0j
    standard: u_conn

results:
  Gamma_X:
    annex: false
    repeatability: d_conn
