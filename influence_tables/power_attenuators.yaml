format: 1
extends: power_thermal.yaml
title:
  de: Zwei Dämpfungsglieder und thermischer Sensor, bis 300 W
  en: Two attenuators and a thermal sensor, up to 300 W
connector: N

limits:
  attenuation:
    symbol: A
    description:
      de: Dämpfung vor dem Sensor
      en: Attenuation before the sensor
    value: 50 dB
    source: QMH XIII.1.9.2
  U_S21:
    description:
      de: Bestimmung der Dämpfung, je Glied
      en: Measurement of the attenuation, per attenuator
    bands:
      9 kHz to 2 GHz: 0.05
      above 2 GHz to 8 GHz: 0.08
      above 8 GHz to 18 GHz: 0.12
    unit: dB
    example: true
  S11:
    symbol: S_11
    description:
      de: Reflexion am Eingang
      en: Input reflection
    bands:
      9 kHz to 2 GHz: 0.05
      above 2 GHz to 8 GHz: 0.08
      above 8 GHz to 18 GHz: 0.12
    example: true
  S22:
    symbol: S_22
    description:
      de: Reflexion am Ausgang
      en: Output reflection
    bands:
      9 kHz to 2 GHz: 0.03
      above 2 GHz to 8 GHz: 0.05
      above 8 GHz to 18 GHz: 0.08
    example: true
  Gamma_L:
    symbol: Γ_L
    description:
      de: Reflexion des Sensors
      en: Reflection of the sensor
    value: Gamma_sensor
  Gamma_in:
    symbol: Γ_in
    description:
      de: Reflexion am Eingang, mit Adapter
      en: Input reflection, with any adapter
    value: S11 + adapter * Gamma_adapter
  mismatch_dB:
    symbol: Δp_mismatch
    description:
      de: Fehlanpassung
      en: Mismatch
    unit: dB
    value: >-
      20 * lg((1 + Gamma_G*Gamma_in + Gamma_L*S22 + Gamma_G*Gamma_L*Gamma_in*S22 + Gamma_G*Gamma_L*power_ratio(-attenuation))
      / (1 - Gamma_G*Gamma_L))
    source: QMH XIII.1.9.2
  a_mismatch:
    description:
      de: Fehlanpassung
      en: Mismatch
    value: power_ratio(mismatch_dB) - 1
    note:
      de: Das QMH gibt die Grenze in dB an; sie wird als Leistungsverhältnis umgerechnet.
      en: The manual gives the limit in dB; it is converted as a power ratio.
  a_mismatch_S22:
    symbol: a_mismatch,S22
    description:
      de: Fehlanpassung am Ausgang der Dämpfungsglieder
      en: Mismatch at the output of the attenuators
    value: 2 * Gamma_L * S22
    source: QMH XIII.1.9.2.1
    note:
      de: >-
        Die Tabelle führt diese Zeile ohne Formel. Sie zählt zusätzlich, obwohl die Gesamtformel S22 schon
        enthält.
      en: >-
        The table lists this row without a formula. It is added, although the overall formula already holds
        S22.
  U_lin:
    description:
      de: Linearität
      en: Linearity
    bands:
      1 W to 300 W: 0.2 %
    over: P
    example: true
  a_heat:
    description:
      de: Erwärmung unter Last
      en: Heating under load
    value: 3 %
    source: QMH XIII.1.9.2
  u_temp:
    description:
      de: Temperatur
      en: Temperature
    value: 0
    note:
      de: In den 3 % der Erwärmung enthalten.
      en: Included in the 3 % for heating.
