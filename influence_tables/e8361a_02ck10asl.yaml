format: 1
title:
  de: Agilent E8361A mit Kalibriersatz 02CK10ASL
  en: Agilent E8361A with kit 02CK10ASL
connector:
  de: 2,92 mm
  en: 2.92 mm
source: QMH XIII.3.8

limits:
  a_D:
    description:
      de: Effektive Direktivität
      en: Effective directivity
    bands:
      10 MHz to 10 GHz: 0.005
      above 10 GHz to 18 GHz: 0.007
      above 18 GHz to 26.5 GHz: 0.0105
      above 26.5 GHz to 40 GHz: 0.019
  a_M:
    description:
      de: Effektive Quelltoranpassung
      en: Effective source match
    bands:
      10 MHz to 10 GHz: 0.009
      above 10 GHz to 18 GHz: 0.014
      above 18 GHz to 26.5 GHz: 0.016
      above 26.5 GHz to 40 GHz: 0.015
  a_T:
    description:
      de: Reflexionsgleichlauf
      en: Reflection tracking
    bands:
      10 MHz to 10 GHz: 0.001
      above 10 GHz to 40 GHz: 0.002
  a_AL:
    description:
      de: Reflexion der Luftleitung
      en: Reflection of the airline
    bands:
      10 MHz to 10 GHz: 0.004
      above 10 GHz to 26.5 GHz: 0.006
      above 26.5 GHz to 40 GHz: 0.008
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
    note:
      de: Die gedruckten Bänder überlappen. d·f/83 mit d = 20 µm zeigt, dass die üblichen vier gemeint sind.
      en: The printed bands overlap. d·f/83 with d = 20 µm shows that the usual four are meant.
    bands:
      10 MHz to 10 GHz: 0.002
      above 10 GHz to 18 GHz: 0.004
      above 18 GHz to 26.5 GHz: 0.006
      above 26.5 GHz to 40 GHz: 0.010
  u_noise:
    symbol: u_Noise
    description:
      de: Rauschen und Auflösung
      en: Noise and resolution
    bands:
      10 MHz to 26.5 GHz: 0.0002
      above 26.5 GHz to 40 GHz: 0.0003
  u_conn:
    symbol: u_Conn
    description:
      de: Wiederholbarkeit der Verbindung
      en: Connector repeatability
    note:
      de: Die gedruckten Bänder überlappen von 10 bis 18 GHz. Die gedruckten Ergebnisse passen zur Grenze bei 18 GHz.
      en: The printed bands overlap from 10 to 18 GHz. The printed results fit an edge at 18 GHz.
    bands:
      10 MHz to 18 GHz: 0.002
      above 18 GHz to 40 GHz: 0.004
  u_cable:
    symbol: u_Cable
    description:
      de: Kabelbiegung
      en: Cable flexure
    note:
      de: Im QMH fehlt das Band von 10 bis 18 GHz; es erhält den Wert des nächsten.
      en: The manual leaves out 10 to 18 GHz, which takes the value of the next band.
    bands:
      10 MHz to 10 GHz: 0.001
      above 10 GHz to 26.5 GHz: 0.002
      above 26.5 GHz to 40 GHz: 0.004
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
      10 MHz to 40 GHz: 4 deg
  u_phi_cable:
    symbol: u_φ,Cable
    description:
      de: Phase bei Kabelbiegung
      en: Phase under cable flexure
    bands:
      10 MHz to 10 GHz: 0.7 deg
      above 10 GHz to 18 GHz: 1.0 deg
      above 18 GHz to 26.5 GHz: 2.0 deg
      above 26.5 GHz to 40 GHz: 3.0 deg
  U_phi_min:
    symbol: U_φ,min
    description:
      de: Untergrenze von U(φ)
      en: Floor of U(φ)
    source: QMH XIII.3.9
    bands:
      10 MHz to 40 GHz: 5 deg
