format: 1
title:
  de: Eintorkorrektur aus drei Normalen
  en: One-port correction from three standards
description:
  de: >-
    Drei-Term-Modell m = D + R·Γ/(1 − M·Γ), nach den drei Normalen aufgelöst. Die Zahlen sind Beispiele; correct
    setzt an jedem Punkt die Rohwerte und die Definitionen der Normale ein.
  en: >-
    The three-term model m = D + R·Γ/(1 − M·Γ), solved for three standards. The figures are examples; the command
    correct puts in the raw readings and the standards' definitions at each point.

parameters:
  noise:
    description:
      de: Standardunsicherheit von Real- und Imaginärteil jedes Rohwerts
      en: Standard uncertainty of each part of every raw reading
    value: 0.0001
    valid: 0 to 1
    example: true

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
      de: Quelltoranpassung
      en: Source match
  Delta_1: (a_short*c_open - a_open*c_short) / det_1
  D_1:
    formula: m_load - G_load*(m_load*M_1 - Delta_1)
    description:
      de: Direktivität
      en: Directivity
  R_1:
    formula: D_1*M_1 - Delta_1
    description:
      de: Reflexionsgleichlauf
      en: Reflection tracking
  Gamma_X:
    formula: (m_11 - D_1) / (R_1 + M_1*(m_11 - D_1))
    symbol: Γ_X
    description:
      de: Reflexionsfaktor
      en: Reflection coefficient

quantities:
  G_short:
    symbol: Γ_short
    description:
      de: Definition, Kurzschluss
      en: Definition of the short
    estimate: -1
    standard_abs: 0.001
    standard_arg: 0.25 deg
    example: true
  G_open:
    symbol: Γ_open
    description:
      de: Definition, Leerlauf
      en: Definition of the open
    estimate: 1
    standard_abs: 0.001
    standard_arg: 0.25 deg
    example: true
  G_load:
    symbol: Γ_load
    description:
      de: Definition, Last
      en: Definition of the load
    covariance: [[4.0e-06, 0], [0, 4.0e-06]]
    example: true
  m_short:
    description:
      de: Rohwert, Kurzschluss
      en: Raw reading, short
    estimate: -0.82 + 0.01j
    standard: noise
    example: true
  m_open:
    description:
      de: Rohwert, Leerlauf
      en: Raw reading, open
    estimate: 0.96 + 0.03j
    standard: noise
    example: true
  m_load:
    description:
      de: Rohwert, Last
      en: Raw reading, load
    estimate: 0.03 + 0.02j
    standard: noise
    example: true
  m_11:
    description:
      de: Rohwert, Messobjekt
      en: Raw reading, device
    estimate: 0.25 + 0.2j
    standard: noise
    example: true

results:
  Gamma_X:
    annex: false
