format: 1
title:
  de: HF-Spannung von Quellen
  en: RF voltage of sources
description:
  de: Spannung an 50 Ω und ihr Frequenzgang, aus der gemessenen Leistung.
  en: Voltage into 50 Ω and its flatness, from the measured power.
document:
  chapter: XIII.1.6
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

uses:
  source: power_source.yaml
  flatness: power_flatness.yaml

model:
  U_Z0:
    description:
      de: Ausgangsspannung an 50 Ω
      en: Output voltage into 50 Ω
    unit: V
    formula: sqrt(P_Z0 * 50[Ω])
    source: QMH XIII.1.6
  F_U:
    description:
      de: Frequenzgang der Spannung, bezogen auf 50 MHz
      en: Flatness of the voltage, relative to 50 MHz
    formula: 1 / sqrt(K_2_rel)
    source: QMH XIII.1.6

quantities:
  P_Z0:
    description:
      de: Ausgangsleistung an 50 Ω
      en: Output power into 50 Ω
    unit: mW
    estimate: P
    standard: u(source.P_Z0, P_ind=P)
    source: QMH XIII.1.5
  K_2_rel:
    symbol: K_2,rel
    description:
      de: Relativer Kalibrierungsfaktor
      en: Relative calibration factor
    estimate: P_ref / P
    standard: u(flatness.K_2_rel)
    source: QMH XIII.1.4

results:
  U_Z0:
    unit: V
    stated_as: relative
    ratio: amplitude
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
  F_U:
    stated_as: relative
    ratio: amplitude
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
