format: 1
title:
  de: S-Parameter mit den Restfehlern des Zwölf-Term-Modells
  en: S-parameters with the residual errors of the twelve-term model
description:
  de: >-
    Reflexion und Transmission nach einer Zweitorkorrektur. Jeder Restfehler hat einen bekannten Betrag und eine
    unbekannte Phase. Rauschen, Linearität, Stecker und Kabel sind nicht enthalten.
  en: >-
    Reflection and transmission after a two-port correction. Each residual error has a known magnitude and an unknown
    phase. Noise, linearity, connectors and cables are not included.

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

limits:
  a_D:
    description:
      de: Restdirektivität
      en: Residual directivity
    bands:
      10 MHz to 6 GHz: 0.003
      above 6 GHz to 18 GHz: 0.006
    example: true
  a_M:
    description:
      de: Restliche Quelltoranpassung
      en: Residual source match
    bands:
      10 MHz to 6 GHz: 0.005
      above 6 GHz to 18 GHz: 0.009
    example: true
  a_R:
    description:
      de: Restfehler des Reflexionsgleichlaufs
      en: Residual reflection tracking
    bands:
      10 MHz to 6 GHz: 0.001
      above 6 GHz to 18 GHz: 0.002
    example: true
  a_L:
    description:
      de: Restliche Lasttoranpassung
      en: Residual load match
    bands:
      10 MHz to 6 GHz: 0.004
      above 6 GHz to 18 GHz: 0.008
    example: true
  a_T:
    description:
      de: Restfehler des Transmissionsgleichlaufs
      en: Residual transmission tracking
    bands:
      10 MHz to 6 GHz: 0.002
      above 6 GHz to 18 GHz: 0.004
    example: true
  a_X:
    description:
      de: Übersprechen
      en: Crosstalk
    bands:
      10 MHz to 6 GHz: 1.0e-05
      above 6 GHz to 18 GHz: 3.0e-05
    example: true

model:
  n_11: (polar(S11_M, phi11_M) - D_f) / (1 + R_f)
  n_21: (polar(S21_M, phi21_M) - X_f) / (1 + T_f)
  n_12: (polar(S12_M, phi12_M) - X_r) / (1 + T_r)
  n_22: (polar(S22_M, phi22_M) - D_r) / (1 + R_r)
  N: (1 + n_11*M_f)*(1 + n_22*M_r) - n_21*n_12*L_f*L_r
  S11_X:
    formula: (n_11*(1 + n_22*M_r) - L_f*n_21*n_12) / N
    symbol: S_11
    description:
      de: Reflexionsfaktor
      en: Reflection coefficient
  S21_X:
    formula: n_21*(1 + n_22*(M_r - L_f)) / N
    symbol: S_21
    description:
      de: Transmissionsfaktor
      en: Transmission coefficient
  S12_X:
    formula: n_12*(1 + n_11*(M_f - L_r)) / N
    symbol: S_12
    description:
      de: Transmissionsfaktor
      en: Transmission coefficient
  S22_X:
    formula: (n_22*(1 + n_11*M_f) - L_r*n_21*n_12) / N
    symbol: S_22
    description:
      de: Reflexionsfaktor
      en: Reflection coefficient

quantities:
  D_f:
    description:
      de: Restdirektivität, vorwärts
      en: Residual directivity, forward
    distribution: ring
    radius: a_D
  M_f:
    description:
      de: Restliche Quelltoranpassung, vorwärts
      en: Residual source match, forward
    distribution: ring
    radius: a_M
  R_f:
    description:
      de: Restfehler des Reflexionsgleichlaufs, vorwärts
      en: Residual reflection tracking, forward
    distribution: ring
    radius: a_R
  L_f:
    description:
      de: Restliche Lasttoranpassung, vorwärts
      en: Residual load match, forward
    distribution: ring
    radius: a_L
  T_f:
    description:
      de: Restfehler des Transmissionsgleichlaufs, vorwärts
      en: Residual transmission tracking, forward
    distribution: ring
    radius: a_T
  X_f:
    description:
      de: Übersprechen, vorwärts
      en: Crosstalk, forward
    distribution: ring
    radius: a_X
  D_r:
    description:
      de: Restdirektivität, rückwärts
      en: Residual directivity, reverse
    distribution: ring
    radius: a_D
  M_r:
    description:
      de: Restliche Quelltoranpassung, rückwärts
      en: Residual source match, reverse
    distribution: ring
    radius: a_M
  R_r:
    description:
      de: Restfehler des Reflexionsgleichlaufs, rückwärts
      en: Residual reflection tracking, reverse
    distribution: ring
    radius: a_R
  L_r:
    description:
      de: Restliche Lasttoranpassung, rückwärts
      en: Residual load match, reverse
    distribution: ring
    radius: a_L
  T_r:
    description:
      de: Restfehler des Transmissionsgleichlaufs, rückwärts
      en: Residual transmission tracking, reverse
    distribution: ring
    radius: a_T
  X_r:
    description:
      de: Übersprechen, rückwärts
      en: Crosstalk, reverse
    distribution: ring
    radius: a_X

results:
  S11_X:
    annex: false
  S21_X:
    annex: false
  S12_X:
    annex: false
  S22_X:
    annex: false
