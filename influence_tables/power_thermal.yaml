format: 1
extends: power_meter.yaml
title:
  de: Thermischer Leistungssensor
  en: Thermal power sensor
connector: N

limits:
  U_eta_ref:
    symbol: U_η,ref
    description:
      de: Kalibrierfaktor des Sensors bei 50 MHz
      en: Calibration factor of the sensor at 50 MHz
    value: 0.011
    unit: dB
    example: true
  U_eta:
    symbol: U_η
    description:
      de: Kalibrierfaktor des Sensors
      en: Calibration factor of the sensor
    bands:
      9 kHz to 2 GHz: 0.02
      above 2 GHz to 8 GHz: 0.035
      above 8 GHz to 18 GHz: 0.058
    unit: dB
    note:
      de: Dem Kalibrierschein zu entnehmen; laut QMH typisch 0,011 dB bis 0,058 dB.
      en: To be taken from the certificate; typically 0.011 dB to 0.058 dB according to the manual.
    example: true
  Gamma_sensor_ref:
    symbol: Γ_Sensor,ref
    description:
      de: Reflexion des Sensors bei 50 MHz
      en: Reflection of the sensor at 50 MHz
    value: 0.02
    example: true
  Gamma_sensor:
    symbol: Γ_Sensor
    description:
      de: Reflexion des Sensors
      en: Reflection of the sensor
    bands:
      9 kHz to 2 GHz: 0.03
      above 2 GHz to 8 GHz: 0.05
      above 8 GHz to 18 GHz: 0.08
    example: true
  U_lin:
    description:
      de: Linearität
      en: Linearity
    bands:
      10 µW to 100 mW: 0.2 %
    over: P
    example: true
  U_linf:
    description:
      de: Frequenzabhängige Linearität
      en: Frequency-dependent linearity
    value: 0
    note:
      de: Betrifft nur Diodensensoren.
      en: Concerns diode sensors only.
  U_noise:
    description:
      de: Anzeigerauschen
      en: Display noise
    value: 40 nW
    example: true
  u_offset:
    description:
      de: Nullpunkt
      en: Zero offset
    value: 30 nW
    example: true
  u_temp:
    description:
      de: Temperatur
      en: Temperature
    value: 0.1 %
    example: true
  a_harm:
    description:
      de: Oberwellen
      en: Harmonics
    value: 0
    note:
      de: Betrifft nur Diodensensoren.
      en: Concerns diode sensors only.
