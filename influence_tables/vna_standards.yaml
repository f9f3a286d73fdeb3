format: 1
title:
  de: Luftleitung und Dämpfungsglieder, Steckersystem N
  en: Airline and attenuators, type N connectors
connector: N

limits:
  Gamma_nominal:
    symbol: ΔΓ_nominal
    description:
      de: Abweichung der Luftleitung von 50 Ω
      en: Deviation of the airline from 50 Ω
    source: QMH XIII.3.8
    bands:
      10 MHz to 18 GHz: 0.0017
  U_airline:
    symbol: U_Airline
    description:
      de: Kalibrierung der Luftleitung
      en: Calibration of the airline
    source: QMH XIII.3.8
    bands:
      10 MHz to 18 GHz: 0.0004
    note:
      de: Grenze 0,0021 der 30-cm-Leitung abzüglich ihrer Reflexion 0,0017; XIII.3.3b nennt die Grenze deren Summe.
      en: The 30 cm line's limit of 0.0021 less its reflection of 0.0017, since XIII.3.3b calls the limit their sum.
  U_noise:
    symbol: U_Noise
    description:
      de: Anzeigerauschen der Reflexion
      en: Trace noise in reflection
    source: QMH XIII.3.8
    bands:
      10 MHz to 6 GHz: 0.0002
      above 6 GHz to 18 GHz: 0.0004
    note:
      de: Das Doppelte der Standardunsicherheit von δΓ_Noise.
      en: Twice the standard uncertainty of δΓ_Noise.
  U_att_1:
    symbol: U_Att,1
    description:
      de: Dämpfungsglied 10 dB
      en: 10 dB attenuator
    example: true
    bands:
      10 MHz to 6 GHz: 0.008 dB
      above 6 GHz to 18 GHz: 0.015 dB
  U_att_2:
    symbol: U_Att,2
    description:
      de: Dämpfungsglied 20 dB
      en: 20 dB attenuator
    example: true
    bands:
      10 MHz to 6 GHz: 0.01 dB
      above 6 GHz to 18 GHz: 0.02 dB
  U_att_3:
    symbol: U_Att,3
    description:
      de: Dämpfungsglied 30 dB
      en: 30 dB attenuator
    example: true
    bands:
      10 MHz to 6 GHz: 0.015 dB
      above 6 GHz to 18 GHz: 0.03 dB
  U_trace:
    symbol: U_Trace
    description:
      de: Anzeigerauschen der Transmission
      en: Trace noise in transmission
    example: true
    value: 0.004 dB
  U_cable:
    symbol: U_Cable
    description:
      de: Kabelbiegung
      en: Cable flexure
    example: true
    bands:
      10 MHz to 6 GHz: 0.003 dB
      above 6 GHz to 18 GHz: 0.006 dB
  U_cascade:
    symbol: U_ΔΓ
    description:
      de: Reflexionsänderung beim Kaskadieren
      en: Change of reflection on cascading
    example: true
    bands:
      10 MHz to 6 GHz: 0.002 dB
      above 6 GHz to 18 GHz: 0.005 dB
