format: 1
extends: power_source.yaml
title:
  de: HF-Leistung von Quellen, am Messempfänger
  en: RF power of sources, with a measuring receiver
description:
  de: Selektive Messung (Tuned RF Level) bis −130 dBm, bezogen auf einen Sensor bei 1 mW.
  en: Selective measurement (tuned RF level) down to −130 dBm, referred to a sensor at 1 mW.
document:
  chapter: XIII.1.1.2

parameters:
  f:
    description:
      de: Frequenz
      en: Frequency
    unit: GHz
    values: [100 kHz, 10 MHz, 2 GHz, 8 GHz, 18 GHz]
    default: 2 GHz
  P:
    description:
      de: Anzeige des Empfängers
      en: Reading of the receiver
    unit: mW
    values: [0.1 fW, 10 fW, 10 pW, 1 nW, 1 µW, 1 mW]
    default: 10 pW
    valid: 0.1 fW to 1 mW
  P_ind:
    description:
      de: Am Generator eingestellte Leistung; wirkt nur auf den Wert von K₂
      en: Power set at the generator; affects only the value of K₂
    unit: pW
    value: 10 pW
    valid: above 0 W
    per_job: true

setups:
  N5531S: ../influence_tables/power_n5531s.yaml
  E4440A+thermal: ../influence_tables/power_e4440a.yaml

model:
  P_Z0:
    description:
      de: Ausgangsleistung an 50 Ω
      en: Output power into 50 Ω
    formula: P_inc * p_mismatch * p_conn * power_ratio(C_range2 + C_range3)
    source: QMH XIII.1.1.2
    note:
      de: Das QMH beschreibt das Verfahren ohne eigene Bilanz. Es gilt XIII.1.3 mit den Bereichskorrekturen.
      en: >-
        The manual describes the method without a budget of its own. XIII.1.3 is used, with the range corrections.

quantities:
  p_mismatch:
    description:
      de: Fehlanpassung an Sensor und Empfänger
      en: Mismatch at sensor and receiver
    estimate: 1
    distribution: u-shaped
    half_width: 2 * Gamma_G * sqrt(Gamma_L^2 + Gamma_L2^2)
    source: QMH XIII.1.3.2
  C_range2:
    symbol: δC_Range2
    description:
      de: Bereichskorrektur bei −60 dBm
      en: Range correction at −60 dBm
    unit: dB
    distribution: rectangular
    half_width: a_range2
  C_range3:
    symbol: δC_Range3
    description:
      de: Bereichskorrektur bei −80 dBm
      en: Range correction at −80 dBm
    unit: dB
    distribution: rectangular
    half_width: a_range3
