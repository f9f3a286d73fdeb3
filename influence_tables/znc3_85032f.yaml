format: 1
title:
  de: R&S ZNC3 mit Kalibriersatz 85032F
  en: R&S ZNC3 with kit 85032F
connector: N
source: QMH XIII.3.8
note:
  de: Erstes Band des 8753C, mit dem XIII.3.9 den ZNC3 zusammenfasst. Die Fußnoten 9 und 15 ließen die kleineren Grenzen des E8361A zu.
  en: The first band of the 8753C, with which XIII.3.9 groups the ZNC3. Footnotes 9 and 15 would allow the smaller limits of the E8361A.

limits:
  ripple_mismatch:
    informative: true
    description:
      de: Welligkeit am Fehlabschluss
      en: Ripple with a mismatch
    bands:
      9 kHz to 3 GHz: 0.0059
  a_D:
    description:
      de: Effektive Direktivität
      en: Effective directivity
    bands:
      9 kHz to 3 GHz: 0.003
  ripple_short:
    informative: true
    description:
      de: Welligkeit am Kurzschluss
      en: Ripple with a short
    bands:
      9 kHz to 3 GHz: 0.0120
  a_M:
    description:
      de: Effektive Quelltoranpassung
      en: Effective source match
    bands:
      9 kHz to 3 GHz: 0.006
  a_T:
    description:
      de: Reflexionsgleichlauf
      en: Reflection tracking
    bands:
      9 kHz to 3 GHz: 0.001
  a_AL:
    description:
      de: Reflexion der Luftleitung
      en: Reflection of the airline
    bands:
      9 kHz to 3 GHz: 0.0021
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
      9 kHz to 3 GHz: 0.0011
  u_noise:
    symbol: u_Noise
    description:
      de: Rauschen und Auflösung
      en: Noise and resolution
    bands:
      9 kHz to 3 GHz: 0.0001
  u_conn:
    symbol: u_Conn
    description:
      de: Wiederholbarkeit der Verbindung
      en: Connector repeatability
    bands:
      9 kHz to 3 GHz: 0.0005
  u_cable:
    symbol: u_Cable
    description:
      de: Kabelbiegung
      en: Cable flexure
    bands:
      9 kHz to 3 GHz: 0.0010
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
      9 kHz to 3 GHz: 1.0 deg
  u_phi_cable:
    symbol: u_φ,Cable
    description:
      de: Phase bei Kabelbiegung
      en: Phase under cable flexure
    bands:
      9 kHz to 3 GHz: 0.5 deg
  U_phi_min:
    symbol: U_φ,min
    description:
      de: Untergrenze von U(φ)
      en: Floor of U(φ)
    source: QMH XIII.3.9
    bands:
      9 kHz to 3 GHz: 1.3 deg
