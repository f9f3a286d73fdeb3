format: 1
extends: power_meter.yaml
title:
  de: Durchgangssensor mit Last, bis 200 W
  en: Through sensor with a load, up to 200 W
connector: N

limits:
  U_eta:
    symbol: U_η
    description:
      de: Kalibrierfaktor des Sensors
      en: Calibration factor of the sensor
    bands:
      100 kHz to 2 GHz: 0.058
    unit: dB
    example: true
  Gamma_sensor:
    symbol: Γ_Sensor
    description:
      de: Reflexion von Sensor und Last
      en: Reflection of sensor and load
    value: 0.05
    example: true
  U_lin:
    description:
      de: Linearität
      en: Linearity
    bands:
      1 W to 200 W: 1 %
    over: P
    example: true
  U_linf:
    description:
      de: Frequenzabhängige Linearität
      en: Frequency-dependent linearity
    value: 0.5 %
    example: true
  U_noise:
    description:
      de: Anzeigerauschen
      en: Display noise
    value: 1 mW
    example: true
  u_offset:
    description:
      de: Nullpunkt
      en: Zero offset
    value: 0.5 mW
    example: true
  u_temp:
    description:
      de: Temperatur
      en: Temperature
    value: 0.3 %
    example: true
  a_harm:
    description:
      de: Oberwellen
      en: Harmonics
    value: 0.5 %
    note:
      de: Die Formel des QMH endet bei 20 mW.
      en: The formula of the manual ends at 20 mW.
    example: true
  attenuation:
    symbol: A
    description:
      de: Dämpfung vor dem Sensor
      en: Attenuation before the sensor
    value: 0 dB
    note:
      de: Ohne Dämpfungsglieder.
      en: No attenuators.
  U_S21:
    description:
      de: Bestimmung der Dämpfung, je Glied
      en: Measurement of the attenuation, per attenuator
    value: 0 dB
    note:
      de: Ohne Dämpfungsglieder.
      en: No attenuators.
  a_mismatch_S22:
    description:
      de: Fehlanpassung am Ausgang der Dämpfungsglieder
      en: Mismatch at the output of the attenuators
    value: 0
    note:
      de: Ohne Dämpfungsglieder.
      en: No attenuators.
  a_heat:
    description:
      de: Erwärmung unter Last
      en: Heating under load
    value: 0
    note:
      de: Ohne Dämpfungsglieder.
      en: No attenuators.
