format: 1
title:
  de: HF-Leistung von Quellen
  en: RF power of sources
description:
  de: >-
    Ausgangsleistung und Kalibrierungsfaktor eines Generators, direkt mit einem kalibrierten Leistungssensor
    gemessen.
  en: >-
    Output power and calibration factor of a generator, measured directly with a calibrated power sensor.
document:
  chapter: XIII.1.3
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
  P_ind:
    description:
      de: Am Generator eingestellte Leistung; wirkt nur auf den Wert von K₂
      en: Power set at the generator; affects only the value of K₂
    unit: mW
    value: 1 mW
    valid: above 0 W
    per_job: true

measurement:
  f: frequency
  P: power

setups:
  thermal: ../influence_tables/power_thermal.yaml
  diode: ../influence_tables/power_diode.yaml

model:
  P_inc:
    description:
      de: Auf den Sensor einfallende Leistung
      en: Power incident on the sensor
    unit: mW
    formula: >-
      (P_read - d_digit - d_offset - d_noise) / eta_N * p_drift * p_lin * p_linf * p_temp * p_harm * p_GG
      * p_cal_GG
    source: QMH XIII.1.3.2
  P_Z0:
    description:
      de: Ausgangsleistung an 50 Ω
      en: Output power into 50 Ω
    formula: P_inc * p_mismatch * p_conn
    source: QMH XIII.1.5
  K_2:
    description:
      de: Kalibrierungsfaktor des Generators
      en: Calibration factor of the generator
    formula: P_ind / P_Z0
    source: QMH XIII.1.3.2

quantities:
  P_read:
    symbol: P_ind,Sensor
    description:
      de: Anzeige des Sensors
      en: Reading of the sensor
    unit: mW
    estimate: P
    standard: w_read * P
  eta_N:
    symbol: η_N
    description:
      de: Kalibrierfaktor des Sensors
      en: Calibration factor of the sensor
    estimate: 1
    expanded: power_ratio(U_eta) - 1
    k: 2
  d_digit:
    symbol: δP_ind
    description:
      de: Auflösung der Anzeige
      en: Resolution of the display
    unit: nW
    distribution: rectangular
    half_width: a_digit * P_read
  d_noise:
    symbol: δP_noise
    description:
      de: Anzeigerauschen
      en: Display noise
    unit: nW
    expanded: U_noise
    k: 2
  p_GG:
    description:
      de: Abweichung des Grundgeräts
      en: Error of the meter
    estimate: 1
    distribution: rectangular
    half_width: a_GG
  p_cal_GG:
    symbol: p_Kal,GG
    description:
      de: Kalibrierung des Grundgeräts
      en: Calibration of the meter
    estimate: 1
    standard: u_cal_GG
  d_offset:
    symbol: δP_Offset
    description:
      de: Nullpunkt
      en: Zero offset
    unit: nW
    standard: u_offset
  p_drift:
    symbol: p_Drift
    description:
      de: Drift des Kalibrierfaktors
      en: Drift of the calibration factor
    estimate: 1
    distribution: rectangular
    half_width: a_drift
  p_lin:
    symbol: p_Lin
    description:
      de: Linearität
      en: Linearity
    estimate: 1
    expanded: U_lin
    k: 2
  p_linf:
    symbol: p_Linf
    description:
      de: Frequenzabhängige Linearität
      en: Frequency-dependent linearity
    estimate: 1
    expanded: U_linf
    k: 2
  p_mismatch:
    description:
      de: Fehlanpassung
      en: Mismatch
    estimate: 1
    distribution: u-shaped
    half_width: a_mismatch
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
  p_temp:
    symbol: p_Temp
    description:
      de: Temperatur
      en: Temperature
    estimate: 1
    standard: u_temp
  p_conn:
    description:
      de: Adapter
      en: Adapter
    estimate: 1
    distribution: u-shaped
    half_width: adapter * a_conn
    note:
      de: Fehlt in Gleichung (1); zählt, wenn ein Adapter verwendet wird.
      en: Missing from equation (1); counts when an adapter is used.

results:
  K_2:
    repeatability: P_read
    stated_as: relative
    ratio: power
    coverage:
      k: 2
      note:
        de: k = 2 nach QMH XIII.1.3.3, auch wo die U-verteilte Fehlanpassung überwiegt.
        en: k = 2 as in QMH XIII.1.3.3, also where the U-shaped mismatch dominates.
    annex: false
  P_Z0:
    repeatability: P_read
    unit: mW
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
