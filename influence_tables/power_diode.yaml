format: 1
extends: power_meter.yaml
title:
  de: Dioden-Leistungssensor
  en: Diode power sensor
connector: N

limits:
  U_eta_ref:
    symbol: U_η,ref
    description:
      de: Kalibrierfaktor des Sensors bei 50 MHz
      en: Calibration factor of the sensor at 50 MHz
    value: 0.02
    unit: dB
    example: true
  U_eta:
    symbol: U_η
    description:
      de: Kalibrierfaktor des Sensors
      en: Calibration factor of the sensor
    bands:
      10 MHz to 2 GHz: 0.03
      above 2 GHz to 8 GHz: 0.04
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
      10 MHz to 2 GHz: 0.03
      above 2 GHz to 8 GHz: 0.06
      above 8 GHz to 18 GHz: 0.1
    example: true
  U_lin:
    description:
      de: Linearität
      en: Linearity
    bands:
      10 nW to 20 mW: 0.7 %
    over: P
    example: true
  U_linf:
    description:
      de: Frequenzabhängige Linearität
      en: Frequency-dependent linearity
    bands:
      10 MHz to 4 GHz: 0
      above 4 GHz to 18 GHz:
        over: P
        bands:
          10 nW to 1 mW: 0.5 %
          above 1 mW to 20 mW: 3 %
    example: true
  U_noise:
    description:
      de: Anzeigerauschen
      en: Display noise
    value: 0.1 nW
    example: true
  u_offset:
    description:
      de: Nullpunkt
      en: Zero offset
    value: 0.05 nW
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
    value: max(0.002, 0.025 * P / 1[W])
    source: QMH XIII.1.3.2
    note:
      de: Die Formel ergibt 0,05 % bei 20 mW, die zitierte Messung 0,2 % bis 500 µW. Es gilt der größere Wert.
      en: The formula gives 0.05 % at 20 mW, the quoted measurement 0.2 % up to 500 µW. The larger is taken.
