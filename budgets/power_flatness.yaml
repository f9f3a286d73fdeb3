format: 1
title:
  de: HF-Leistung von Quellen, Frequenzgang
  en: RF power of sources, flatness
description:
  de: Kalibrierungsfaktor bezogen auf 50 MHz. Grundgerät, Nullpunkt und Temperatur heben sich auf.
  en: Calibration factor relative to 50 MHz. Meter, zero offset and temperature cancel.
document:
  chapter: XIII.1.4
  issue: DMS.36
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
    values: [10 MHz, 50 MHz, 2 GHz, 4 GHz, 8 GHz, 18 GHz]
    default: 2 GHz
  P:
    description:
      de: Anzeige des Leistungsmessers
      en: Reading of the power meter
    unit: mW
    values: [10 nW, 1 µW, 10 µW, 100 µW, 1 mW, 20 mW, 100 mW]
    default: 1 mW
    valid: 10 nW to 100 mW
  Gamma_spec:
    symbol: Γ_spec
    description:
      de: '|Γ| des Generators laut Datenblatt; 0 für den typischen Wert des QMH'
      en: '|Γ| of the generator from its data sheet; 0 for the typical value of the manual'
    value: 0
    valid: 0 to 1
    per_job: true
  adapter:
    description:
      de: 1 mit Adapter, 0 direkt am Sensor
      en: 1 with an adapter, 0 directly at the sensor
    value: 0
    choices: [0, 1]
    per_job: true
  P_ref:
    description:
      de: Anzeige bei 50 MHz; wirkt nur auf den Wert des Frequenzgangs
      en: Reading at 50 MHz; affects only the value of the flatness
    unit: mW
    value: 1 mW
    valid: above 0 W
    per_job: true
    note:
      de: Beide Messungen haben denselben Nennpegel, daher gelten die Grenzen bei P.
      en: Both readings have the same nominal level, so the limits at P apply.

measurement:
  f: frequency
  P: power

setups:
  thermal: ../influence_tables/power_thermal.yaml
  diode: ../influence_tables/power_diode.yaml

limits:
  Gamma_G_ref:
    symbol: Γ_G,ref
    description:
      de: Reflexion des Generators bei 50 MHz
      en: Reflection of the generator at 50 MHz
    over: Gamma_spec
    bands:
      '0':
        over: P
        bands:
          0 W to below 100 µW: 0.025
          from 100 µW: 0.05
      above 0 to 1: Gamma_spec
    source: QMH XIII.1.3.2
  Gamma_adapter_ref:
    symbol: Γ_Adapter,ref
    description:
      de: Reflexion des Adapterpaars bei 50 MHz
      en: Reflection of the adapter pair at 50 MHz
    value: 0.01
    example: true
  a_drift_ref:
    symbol: a_drift,ref
    description:
      de: Drift des Kalibrierfaktors bei 50 MHz
      en: Drift of the calibration factor at 50 MHz
    value: 0.1 %
    source: QMH XIII.1.2
  a_conn_ref:
    symbol: a_conn,ref
    description:
      de: Adapter bei 50 MHz
      en: Adapter at 50 MHz
    value: power_ratio(adapter_loss * sqrt(0.05)) - 1
    source: QMH XIII.1.3.2

model:
  P_Z0:
    description:
      de: Ausgangsleistung an 50 Ω
      en: Output power into 50 Ω
    formula: (P - d_digit - d_noise) / eta_N * p_lin * p_mismatch * p_harm * p_drift * p_linf * p_conn
    source: QMH XIII.1.4
  P_Z0_ref:
    symbol: P_Z0,ref
    description:
      de: Ausgangsleistung bei 50 MHz
      en: Output power at 50 MHz
    formula: >-
      P_ref * (1 - (d_digit_ref + d_noise_ref) / P) / eta_N_ref * p_lin_ref * p_mismatch_ref * p_harm_ref
      * p_drift_ref
    note:
      de: Der Anteil p_Linf ist bei 50 MHz null.
      en: The term p_Linf is zero at 50 MHz.
  K_2_rel:
    symbol: K_2,rel
    description:
      de: Relativer Kalibrierungsfaktor
      en: Relative calibration factor
    formula: P_Z0_ref / P_Z0
    source: QMH XIII.1.4

quantities:
  eta_N:
    symbol: η_N
    description:
      de: Kalibrierfaktor des Sensors
      en: Calibration factor of the sensor
    estimate: 1
    expanded: power_ratio(U_eta) - 1
    k: 2
  eta_N_ref:
    symbol: η_N,ref
    description:
      de: Kalibrierfaktor des Sensors bei 50 MHz
      en: Calibration factor of the sensor at 50 MHz
    estimate: 1
    expanded: power_ratio(U_eta_ref) - 1
    k: 2
  d_digit:
    symbol: δP_ind
    description:
      de: Auflösung der Anzeige
      en: Resolution of the display
    unit: nW
    distribution: rectangular
    half_width: a_digit * P
  d_digit_ref:
    symbol: δP_ind,ref
    description:
      de: Auflösung der Anzeige bei 50 MHz
      en: Resolution of the display at 50 MHz
    unit: nW
    distribution: rectangular
    half_width: a_digit * P
  d_noise:
    symbol: δP_noise
    description:
      de: Anzeigerauschen
      en: Display noise
    unit: nW
    expanded: U_noise
    k: 2
  d_noise_ref:
    symbol: δP_noise,ref
    description:
      de: Anzeigerauschen bei 50 MHz
      en: Display noise at 50 MHz
    unit: nW
    expanded: U_noise
    k: 2
  p_lin:
    symbol: p_Lin
    description:
      de: Linearität
      en: Linearity
    estimate: 1
    expanded: U_lin
    k: 2
  p_lin_ref:
    symbol: p_Lin,ref
    description:
      de: Linearität bei 50 MHz
      en: Linearity at 50 MHz
    estimate: 1
    expanded: U_lin
    k: 2
  p_mismatch:
    description:
      de: Fehlanpassung
      en: Mismatch
    estimate: 1
    distribution: u-shaped
    half_width: a_mismatch
  p_mismatch_ref:
    symbol: p_mismatch,ref
    description:
      de: Fehlanpassung bei 50 MHz
      en: Mismatch at 50 MHz
    estimate: 1
    distribution: u-shaped
    half_width: 2 * Gamma_G_ref * (Gamma_sensor_ref + adapter * Gamma_adapter_ref)
  p_harm:
    symbol: p_Harm
    description:
      de: Oberwellen
      en: Harmonics
    estimate: 1
    distribution: u-shaped
    half_width: a_harm
    note:
      de: Im Text rechteckverteilt, in der Tabelle U-verteilt. Es gilt die Tabelle.
      en: Rectangular in the text, U-shaped in the table. The table is followed.
  p_harm_ref:
    symbol: p_Harm,ref
    description:
      de: Oberwellen bei 50 MHz
      en: Harmonics at 50 MHz
    estimate: 1
    distribution: u-shaped
    half_width: a_harm
  p_drift:
    symbol: p_Drift
    description:
      de: Drift des Kalibrierfaktors
      en: Drift of the calibration factor
    estimate: 1
    distribution: rectangular
    half_width: a_drift
    note:
      de: Fehlt in der Tabelle des QMH, hängt aber von der Frequenz ab und hebt sich nicht auf.
      en: Missing from the table of the manual, but depends on frequency and does not cancel.
  p_drift_ref:
    symbol: p_Drift,ref
    description:
      de: Drift des Kalibrierfaktors bei 50 MHz
      en: Drift of the calibration factor at 50 MHz
    estimate: 1
    distribution: rectangular
    half_width: a_drift_ref
  p_linf:
    symbol: p_Linf
    description:
      de: Frequenzabhängige Linearität
      en: Frequency-dependent linearity
    estimate: 1
    expanded: U_linf
    k: 2
    note:
      de: Fehlt in der Tabelle des QMH, hängt aber von der Frequenz ab und hebt sich nicht auf.
      en: Missing from the table of the manual, but depends on frequency and does not cancel.
  p_conn:
    description:
      de: Adapter, Unterschied zu 50 MHz
      en: Adapter, difference from 50 MHz
    estimate: 1
    distribution: u-shaped
    half_width: adapter * abs(a_conn - a_conn_ref)

results:
  K_2_rel:
    stated_as: relative
    ratio: power
    coverage:
      k: 2
      note:
        de: k = 2 nach QMH XIII.1.3.3, auch wo die U-verteilte Fehlanpassung überwiegt.
        en: k = 2 as in QMH XIII.1.3.3, also where the U-shaped mismatch dominates.
    annex:
      over: P
      remarks:
        de: typisch angepasste Quelle
        en: source with a typical match
    note:
      de: Die Formel des QMH für U in dB ist negativ; angegeben wird ihr Betrag.
      en: The formula of the manual for U in dB is negative; its magnitude is given.
