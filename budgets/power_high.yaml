format: 1
extends: power_source.yaml
title:
  de: HF-Leistung von Quellen bis 300 W
  en: RF power of sources up to 300 W
description:
  de: Bis 300 W über Dämpfungsglieder, bis 200 W mit einem Durchgangssensor.
  en: Up to 300 W through attenuators, and up to 200 W with a through sensor.
document:
  chapter: XIII.1.9

parameters:
  f:
    description:
      de: Frequenz
      en: Frequency
    unit: GHz
    values: [10 MHz, 500 MHz, 2 GHz, 8 GHz, 18 GHz]
    default: 2 GHz
  P:
    description:
      de: Anzeige, mit der Dämpfung als Offset
      en: Reading, with the attenuation as an offset
    unit: W
    values: [1 W, 10 W, 100 W, 200 W, 300 W]
    default: 100 W
    valid: 1 W to 300 W
  P_ind:
    description:
      de: Am Generator eingestellte Leistung; wirkt nur auf den Wert von K₂
      en: Power set at the generator; affects only the value of K₂
    unit: W
    value: 100 W
    valid: above 0 W
    per_job: true

setups:
  attenuators: ../influence_tables/power_attenuators.yaml
  through: ../influence_tables/power_through.yaml

model:
  P_Z0:
    description:
      de: Ausgangsleistung an 50 Ω
      en: Output power into 50 Ω
    formula: P_inc * power_ratio(attenuation) * p_S21^2 * p_mismatch * p_mismatch_S22 * p_heat * p_conn
    source: QMH XIII.1.9.2
    note:
      de: „2·p_S21“ meint zwei voll korrelierte Dämpfungsglieder, also das Quadrat mit der Sensitivität 2.
      en: “2·p_S21” means two fully correlated attenuators, hence the square, with sensitivity 2.

quantities:
  P_read:
    symbol: P_ind,Sensor
    description:
      de: Anzeige des Sensors
      en: Reading of the sensor
    unit: mW
    estimate: P * power_ratio(-attenuation)
    standard: w_read * P * power_ratio(-attenuation)
  p_S21:
    description:
      de: Bestimmung der Dämpfung, je Glied
      en: Measurement of the attenuation, per attenuator
    estimate: 1
    expanded: power_ratio(U_S21) - 1
    k: 2
  p_mismatch_S22:
    symbol: p_mismatch,S22
    description:
      de: Fehlanpassung am Ausgang der Dämpfungsglieder
      en: Mismatch at the output of the attenuators
    estimate: 1
    distribution: u-shaped
    half_width: a_mismatch_S22
  p_heat:
    symbol: p_Temp,Last
    description:
      de: Erwärmung unter Last
      en: Heating under load
    estimate: 1
    distribution: rectangular
    half_width: a_heat
    note:
      de: Das QMH nennt nur Intervallgrenzen, daher Rechteck.
      en: The manual gives only limits, hence rectangular.

results:
  P_Z0:
    repeatability: P_read
    unit: W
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
