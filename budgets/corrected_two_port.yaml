format: 1
title:
  de: Korrigierte S-Parameter mit Kovarianz
  en: Corrected S-parameters with their covariances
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
  S11_M:
    symbol: S_11,M
    description:
      de: Gemessener Betrag von S11
      en: Measured magnitude of S11
    value: 0.1
  phi11_M:
    symbol: φ_11,M
    description:
      de: Gemessene Phase von S11
      en: Measured phase of S11
    unit: deg
    value: 0
  S21_M:
    symbol: S_21,M
    description:
      de: Gemessener Betrag von S21
      en: Measured magnitude of S21
    value: 0.7
  phi21_M:
    symbol: φ_21,M
    description:
      de: Gemessene Phase von S21
      en: Measured phase of S21
    unit: deg
    value: 0
  S12_M:
    symbol: S_12,M
    description:
      de: Gemessener Betrag von S12
      en: Measured magnitude of S12
    value: 0.7
  phi12_M:
    symbol: φ_12,M
    description:
      de: Gemessene Phase von S12
      en: Measured phase of S12
    unit: deg
    value: 0
  S22_M:
    symbol: S_22,M
    description:
      de: Gemessener Betrag von S22
      en: Measured magnitude of S22
    value: 0.1
  phi22_M:
    symbol: φ_22,M
    description:
      de: Gemessene Phase von S22
      en: Measured phase of S22
    unit: deg
    value: 0
  var_re_11:
    description:
      de: Varianz des Realteils, S11
      en: Variance of the real part, S11
    value: 4.0e-06
  var_im_11:
    description:
      de: Varianz des Imaginärteils, S11
      en: Variance of the imaginary part, S11
    value: 4.0e-06
  cov_11:
    description:
      de: Kovarianz der beiden Teile, S11
      en: Covariance of the two parts, S11
    value: 0
  var_re_21:
    description:
      de: Varianz des Realteils, S21
      en: Variance of the real part, S21
    value: 4.0e-06
  var_im_21:
    description:
      de: Varianz des Imaginärteils, S21
      en: Variance of the imaginary part, S21
    value: 4.0e-06
  cov_21:
    description:
      de: Kovarianz der beiden Teile, S21
      en: Covariance of the two parts, S21
    value: 0
  var_re_12:
    description:
      de: Varianz des Realteils, S12
      en: Variance of the real part, S12
    value: 4.0e-06
  var_im_12:
    description:
      de: Varianz des Imaginärteils, S12
      en: Variance of the imaginary part, S12
    value: 4.0e-06
  cov_12:
    description:
      de: Kovarianz der beiden Teile, S12
      en: Covariance of the two parts, S12
    value: 0
  var_re_22:
    description:
      de: Varianz des Realteils, S22
      en: Variance of the real part, S22
    value: 4.0e-06
  var_im_22:
    description:
      de: Varianz des Imaginärteils, S22
      en: Variance of the imaginary part, S22
    value: 4.0e-06
  cov_22:
    description:
      de: Kovarianz der beiden Teile, S22
      en: Covariance of the two parts, S22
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
  S11_M: abs(S11)
  phi11_M: arg(S11)
  S21_M: abs(S21)
  phi21_M: arg(S21)
  S12_M: abs(S12)
  phi12_M: arg(S12)
  S22_M: abs(S22)
  phi22_M: arg(S22)
  var_re_11: var_re(S11)
  var_im_11: var_im(S11)
  cov_11: cov(S11)
  var_re_21: var_re(S21)
  var_im_21: var_im(S21)
  cov_21: cov(S21)
  var_re_12: var_re(S12)
  var_im_12: var_im(S12)
  cov_12: cov(S12)
  var_re_22: var_re(S22)
  var_im_22: var_im(S22)
  cov_22: cov(S22)

model:
  S11_X:
    formula: polar(S11_M, phi11_M) + d_cal_11 + d_conn_11
    symbol: S_11
    description:
      de: Reflexionsfaktor
      en: Reflection coefficient
  S21_X:
    formula: polar(S21_M, phi21_M) + d_cal_21 + d_conn_21
    symbol: S_21
    description:
      de: Transmissionsfaktor
      en: Transmission coefficient
  S12_X:
    formula: polar(S12_M, phi12_M) + d_cal_12 + d_conn_12
    symbol: S_12
    description:
      de: Transmissionsfaktor
      en: Transmission coefficient
  S22_X:
    formula: polar(S22_M, phi22_M) + d_cal_22 + d_conn_22
    symbol: S_22
    description:
      de: Reflexionsfaktor
      en: Reflection coefficient

quantities:
  d_cal_11:
    symbol: δ_cal,11
    description:
      de: Fehlerkorrektur, S11
      en: Error correction, S11
    covariance: [[var_re_11, cov_11], [cov_11, var_im_11]]
  d_conn_11:
    symbol: δ_conn,11
    description:
      de: Wiederholbarkeit des Anschlusses, S11
      en: Repeatability of the connection, S11
    estimate: 0j
    standard: u_conn
  d_cal_21:
    symbol: δ_cal,21
    description:
      de: Fehlerkorrektur, S21
      en: Error correction, S21
    covariance: [[var_re_21, cov_21], [cov_21, var_im_21]]
  d_conn_21:
    symbol: δ_conn,21
    description:
      de: Wiederholbarkeit des Anschlusses, S21
      en: Repeatability of the connection, S21
    estimate: 0j
    standard: u_conn
  d_cal_12:
    symbol: δ_cal,12
    description:
      de: Fehlerkorrektur, S12
      en: Error correction, S12
    covariance: [[var_re_12, cov_12], [cov_12, var_im_12]]
  d_conn_12:
    symbol: δ_conn,12
    description:
      de: Wiederholbarkeit des Anschlusses, S12
      en: Repeatability of the connection, S12
    estimate: 0j
    standard: u_conn
  d_cal_22:
    symbol: δ_cal,22
    description:
      de: Fehlerkorrektur, S22
      en: Error correction, S22
    covariance: [[var_re_22, cov_22], [cov_22, var_im_22]]
  d_conn_22:
    symbol: δ_conn,22
    description:
      de: Wiederholbarkeit des Anschlusses, S22
      en: Repeatability of the connection, S22
    estimate: 0j
    standard: u_conn

results:
  S11_X:
    annex: false
    repeatability: d_conn_11
  S21_X:
    annex: false
    repeatability: d_conn_21
  S12_X:
    annex: false
    repeatability: d_conn_12
  S22_X:
    annex: false
    repeatability: d_conn_22
