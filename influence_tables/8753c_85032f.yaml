format: 1
title:
  de: HP 8753C mit Kalibriersatz 85032F
  en: HP 8753C with kit 85032F
connector: N
source: QMH XIII.3.8

limits:
  ripple_mismatch:
    informative: true
    description:
      de: Welligkeit am Fehlabschluss
      en: Ripple with a mismatch
    bands:
      300 kHz to 3 GHz: 0.0059
      above 3 GHz to 6 GHz: 0.0130
  a_D:
    description:
      de: Effektive Direktivität
      en: Effective directivity
    bands:
      300 kHz to 3 GHz: 0.003
      above 3 GHz to 6 GHz: 0.007
  ripple_short:
    informative: true
    description:
      de: Welligkeit am Kurzschluss
      en: Ripple with a short
    bands:
      300 kHz to 3 GHz: 0.0120
      above 3 GHz to 6 GHz: 0.0237
  a_M:
    description:
      de: Effektive Quelltoranpassung
      en: Effective source match
    bands:
      300 kHz to 3 GHz: 0.006
      above 3 GHz to 6 GHz: 0.012
  a_T:
    description:
      de: Reflexionsgleichlauf
      en: Reflection tracking
    bands:
      300 kHz to 6 GHz: 0.001
  a_AL:
    description:
      de: Reflexion der Luftleitung
      en: Reflection of the airline
    note:
      de: Luftleitung 30 cm. Die gedruckte Summe in XIII.3.5 passt eher zu den 0,00082 der 10-cm-Leitung.
      en: The 30 cm airline. The total printed in XIII.3.5 is closer to the 0.00082 of the 10 cm line.
    bands:
      300 kHz to 6 GHz: 0.0021
  a_L:
    description:
      de: Nichtlinearität
      en: Non-linearity
    note:
      de: Wie im QMH als Exponent verwendet, obwohl 0,0007 die größte lineare Abweichung aus 0,002 dB/dB ist.
      en: Used as an exponent, as in the manual, although 0.0007 is the largest linear deviation that 0.002 dB/dB causes.
    value: 0.0007
  a_gap:
    symbol: a_Gap
    description:
      de: Spalt der Innenleiter
      en: Gap between the inner conductors
    bands:
      300 kHz to 3 GHz: 0.0011
      above 3 GHz to 6 GHz: 0.0023
  u_noise:
    symbol: u_Noise
    description:
      de: Rauschen und Auflösung
      en: Noise and resolution
    bands:
      300 kHz to 6 GHz: 0.0001
  u_conn:
    symbol: u_Conn
    description:
      de: Wiederholbarkeit der Verbindung
      en: Connector repeatability
    bands:
      300 kHz to 3 GHz: 0.0005
      above 3 GHz to 6 GHz: 0.001
  u_cable:
    symbol: u_Cable
    description:
      de: Kabelbiegung
      en: Cable flexure
    bands:
      300 kHz to 3 GHz: 0.0010
      above 3 GHz to 6 GHz: 0.0015
  a_temp:
    symbol: a_Temp
    description:
      de: Temperatur, ±1 K
      en: Temperature, ±1 K
    value: 0.0007
  a_phi_0:
    symbol: a_φ0
    description:
      de: Phase des Kalibriersatzes
      en: Phase of the calibration kit
    bands:
      300 kHz to 6 GHz: 1.0 deg
  u_phi_cable:
    symbol: u_φ,Cable
    description:
      de: Phase bei Kabelbiegung
      en: Phase under cable flexure
    bands:
      300 kHz to 6 GHz: 0.5 deg
  U_phi_min:
    symbol: U_φ,min
    description:
      de: Untergrenze von U(φ)
      en: Floor of U(φ)
    source: QMH XIII.3.9
    bands:
      300 kHz to 6 GHz: 1.3 deg
