format: 1
title:
  de: Zweitorkorrektur nach SOLT
  en: Two-port correction by SOLT
description:
  de: >-
    Zwölf-Term-Modell, nach den Normalen aufgelöst. Das Übersprechen ist von den Rohwerten schon abgezogen. Die
    Zahlen sind Beispiele; correct setzt an jedem Punkt die Rohwerte und die Definitionen der Normale ein.
  en: >-
    The twelve-term model, solved for the standards. The crosstalk is already subtracted from the raw readings.
    The figures are examples; the command correct puts in the raw readings and the standards' definitions at each
    point.

parameters:
  noise:
    description:
      de: Standardunsicherheit von Real- und Imaginärteil jedes Rohwerts
      en: Standard uncertainty of each part of every raw reading
    value: 0.0001
    valid: 0 to 1
    example: true
  same_short:
    description:
      de: '1, wenn an beiden Toren dasselbe Normal dient: Kurzschluss'
      en: 1 if one and the same short serves both ports
    value: 0
    choices: [0, 1]
  same_open:
    description:
      de: '1, wenn an beiden Toren dasselbe Normal dient: Leerlauf'
      en: 1 if one and the same open serves both ports
    value: 0
    choices: [0, 1]
  same_load:
    description:
      de: '1, wenn an beiden Toren dasselbe Normal dient: Last'
      en: 1 if one and the same load serves both ports
    value: 0
    choices: [0, 1]
  reciprocal:
    description:
      de: 1, wenn S12 der Durchverbindung gleich S21 ist
      en: 1 if the thru's S12 is its S21
    value: 1
    choices: [0, 1]

model:
  a_short: G_short*m_short - G_load*m_load
  b_short: G_short - G_load
  c_short: m_short - m_load
  a_open: G_open*m_open - G_load*m_load
  b_open: G_open - G_load
  c_open: m_open - m_load
  det_1: a_open*b_short - a_short*b_open
  M_1:
    formula: (c_open*b_short - c_short*b_open) / det_1
    description:
      de: Quelltoranpassung an Tor 1
      en: Source match at port 1
  Delta_1: (a_short*c_open - a_open*c_short) / det_1
  D_1:
    formula: m_load - G_load*(m_load*M_1 - Delta_1)
    description:
      de: Direktivität an Tor 1
      en: Directivity at port 1
  R_1:
    formula: D_1*M_1 - Delta_1
    description:
      de: Reflexionsgleichlauf an Tor 1
      en: Reflection tracking at port 1
  g_short_2: same_short*G_short + (1 - same_short)*G_short_2
  g_open_2: same_open*G_open + (1 - same_open)*G_open_2
  g_load_2: same_load*G_load + (1 - same_load)*G_load_2
  a_short_2: g_short_2*m_short_2 - g_load_2*m_load_2
  b_short_2: g_short_2 - g_load_2
  c_short_2: m_short_2 - m_load_2
  a_open_2: g_open_2*m_open_2 - g_load_2*m_load_2
  b_open_2: g_open_2 - g_load_2
  c_open_2: m_open_2 - m_load_2
  det_2: a_open_2*b_short_2 - a_short_2*b_open_2
  M_2:
    formula: (c_open_2*b_short_2 - c_short_2*b_open_2) / det_2
    description:
      de: Quelltoranpassung an Tor 2
      en: Source match at port 2
  Delta_2: (a_short_2*c_open_2 - a_open_2*c_short_2) / det_2
  D_2:
    formula: m_load_2 - g_load_2*(m_load_2*M_2 - Delta_2)
    description:
      de: Direktivität an Tor 2
      en: Directivity at port 2
  R_2:
    formula: D_2*M_2 - Delta_2
    description:
      de: Reflexionsgleichlauf an Tor 2
      en: Reflection tracking at port 2
  t_12: reciprocal*G_thru_21 + (1 - reciprocal)*G_thru_12
  x_f: (m_thru_11 - D_1) / (R_1 + M_1*(m_thru_11 - D_1)) - G_thru_11
  L_f:
    formula: x_f / (G_thru_21*t_12 + G_thru_22*x_f)
    description:
      de: Lasttoranpassung vorwärts
      en: Load match, forward
  T_f:
    formula: m_thru_21*((1 - M_1*G_thru_11)*(1 - L_f*G_thru_22) - M_1*L_f*G_thru_21*t_12) / G_thru_21
    description:
      de: Transmissionsgleichlauf vorwärts
      en: Transmission tracking, forward
  x_r: (m_thru_22 - D_2) / (R_2 + M_2*(m_thru_22 - D_2)) - G_thru_22
  L_r:
    formula: x_r / (G_thru_21*t_12 + G_thru_11*x_r)
    description:
      de: Lasttoranpassung rückwärts
      en: Load match, reverse
  T_r:
    formula: m_thru_12*((1 - M_2*G_thru_22)*(1 - L_r*G_thru_11) - M_2*L_r*G_thru_21*t_12) / t_12
    description:
      de: Transmissionsgleichlauf rückwärts
      en: Transmission tracking, reverse
  n_11: (m_11 - D_1) / R_1
  n_21: m_21 / T_f
  n_12: m_12 / T_r
  n_22: (m_22 - D_2) / R_2
  N: (1 + n_11*M_1)*(1 + n_22*M_2) - n_21*n_12*L_f*L_r
  S11_X:
    formula: (n_11*(1 + n_22*M_2) - L_f*n_21*n_12) / N
    symbol: S_11
    description:
      de: Reflexionsfaktor
      en: Reflection coefficient
  S21_X:
    formula: n_21*(1 + n_22*(M_2 - L_f)) / N
    symbol: S_21
    description:
      de: Transmissionsfaktor
      en: Transmission coefficient
  S12_X:
    formula: n_12*(1 + n_11*(M_1 - L_r)) / N
    symbol: S_12
    description:
      de: Transmissionsfaktor
      en: Transmission coefficient
  S22_X:
    formula: (n_22*(1 + n_11*M_1) - L_r*n_21*n_12) / N
    symbol: S_22
    description:
      de: Reflexionsfaktor
      en: Reflection coefficient

quantities:
  G_short:
    symbol: Γ_short
    description:
      de: Definition, Kurzschluss an Tor 1
      en: Definition of the short at port 1
    estimate: -1
    standard_abs: 0.001
    standard_arg: 0.25 deg
    example: true
  G_open:
    symbol: Γ_open
    description:
      de: Definition, Leerlauf an Tor 1
      en: Definition of the open at port 1
    estimate: 1
    standard_abs: 0.001
    standard_arg: 0.25 deg
    example: true
  G_load:
    symbol: Γ_load
    description:
      de: Definition, Last an Tor 1
      en: Definition of the load at port 1
    covariance: [[4.0e-06, 0], [0, 4.0e-06]]
    example: true
  m_short:
    description:
      de: Rohwert, Kurzschluss an Tor 1
      en: Raw reading, short at port 1
    estimate: -0.82 + 0.01j
    standard: noise
    example: true
  m_open:
    description:
      de: Rohwert, Leerlauf an Tor 1
      en: Raw reading, open at port 1
    estimate: 0.96 + 0.03j
    standard: noise
    example: true
  m_load:
    description:
      de: Rohwert, Last an Tor 1
      en: Raw reading, load at port 1
    estimate: 0.03 + 0.02j
    standard: noise
    example: true
  G_short_2:
    symbol: Γ_short,2
    description:
      de: Definition, Kurzschluss an Tor 2
      en: Definition of the short at port 2
    estimate: -1
    standard_abs: 0.001
    standard_arg: 0.25 deg
    example: true
  G_open_2:
    symbol: Γ_open,2
    description:
      de: Definition, Leerlauf an Tor 2
      en: Definition of the open at port 2
    estimate: 1
    standard_abs: 0.001
    standard_arg: 0.25 deg
    example: true
  G_load_2:
    symbol: Γ_load,2
    description:
      de: Definition, Last an Tor 2
      en: Definition of the load at port 2
    covariance: [[4.0e-06, 0], [0, 4.0e-06]]
    example: true
  m_short_2:
    description:
      de: Rohwert, Kurzschluss an Tor 2
      en: Raw reading, short at port 2
    estimate: -0.82 + 0.01j
    standard: noise
    example: true
  m_open_2:
    description:
      de: Rohwert, Leerlauf an Tor 2
      en: Raw reading, open at port 2
    estimate: 0.96 + 0.03j
    standard: noise
    example: true
  m_load_2:
    description:
      de: Rohwert, Last an Tor 2
      en: Raw reading, load at port 2
    estimate: 0.03 + 0.02j
    standard: noise
    example: true
  G_thru_11:
    symbol: S_thru,11
    description:
      de: Definition, S11 der Durchverbindung
      en: Definition of the thru's S11
    covariance: [[1.0e-06, 0], [0, 1.0e-06]]
    example: true
  G_thru_21:
    symbol: S_thru,21
    description:
      de: Definition, S21 der Durchverbindung
      en: Definition of the thru's S21
    estimate: 1
    standard_abs: 0.001
    standard_arg: 0.1 deg
    example: true
  G_thru_12:
    symbol: S_thru,12
    description:
      de: Definition, S12 der Durchverbindung
      en: Definition of the thru's S12
    estimate: 1
    standard_abs: 0.001
    standard_arg: 0.1 deg
    example: true
  G_thru_22:
    symbol: S_thru,22
    description:
      de: Definition, S22 der Durchverbindung
      en: Definition of the thru's S22
    covariance: [[1.0e-06, 0], [0, 1.0e-06]]
    example: true
  m_thru_11:
    description:
      de: Rohwert, S11 der Durchverbindung
      en: Raw reading, S11 of the thru
    estimate: 0.07 + 0.01j
    standard: noise
    example: true
  m_thru_21:
    description:
      de: Rohwert, S21 der Durchverbindung
      en: Raw reading, S21 of the thru
    estimate: 0.9 - 0.05j
    standard: noise
    example: true
  m_thru_12:
    description:
      de: Rohwert, S12 der Durchverbindung
      en: Raw reading, S12 of the thru
    estimate: 0.9 - 0.05j
    standard: noise
    example: true
  m_thru_22:
    description:
      de: Rohwert, S22 der Durchverbindung
      en: Raw reading, S22 of the thru
    estimate: 0.07 + 0.01j
    standard: noise
    example: true
  m_11:
    description:
      de: Rohwert, S11 des Messobjekts
      en: Raw reading, S11 of the device
    estimate: 0.15 + 0.1j
    standard: noise
    example: true
  m_21:
    description:
      de: Rohwert, S21 des Messobjekts
      en: Raw reading, S21 of the device
    estimate: 0.4 - 0.2j
    standard: noise
    example: true
  m_12:
    description:
      de: Rohwert, S12 des Messobjekts
      en: Raw reading, S12 of the device
    estimate: 0.4 - 0.2j
    standard: noise
    example: true
  m_22:
    description:
      de: Rohwert, S22 des Messobjekts
      en: Raw reading, S22 of the device
    estimate: 0.15 + 0.1j
    standard: noise
    example: true

results:
  S11_X:
    annex: false
  S21_X:
    annex: false
  S12_X:
    annex: false
  S22_X:
    annex: false
