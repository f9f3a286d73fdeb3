format: 1
title:
  de: Agilent E8361A mit Kalibriersatz 85054B
  en: Agilent E8361A with kit 85054B
connector: N
source: QMH XIII.3.8

limits:
  ripple_mismatch:
    description:
      de: Welligkeit am Fehlabschluss
      en: Ripple with a mismatch
    bands:
      10 MHz to 3 GHz: 0.0029
      above 3 GHz to 6 GHz: 0.0045
      above 6 GHz to 10 GHz: 0.0089
      above 10 GHz to 18 GHz: 0.012
  a_D:
    description:
      de: Effektive Direktivität
      en: Effective directivity
    note:
      de: Bis 6 GHz fehlt der Wert im QMH; es gilt dessen Regel Welligkeit/2.
      en: Up to 6 GHz the manual lacks the figure, so its own rule of half the ripple applies.
    bands:
      10 MHz to 3 GHz: ripple_mismatch / 2
      above 3 GHz to 6 GHz: ripple_mismatch / 2
      above 6 GHz to 10 GHz: 0.005
      above 10 GHz to 18 GHz: 0.006
  ripple_short:
    description:
      de: Welligkeit am Kurzschluss
      en: Ripple with a short
    bands:
      10 MHz to 3 GHz: 0.0082
      above 3 GHz to 6 GHz: 0.0082
      above 6 GHz to 10 GHz: 0.010
      above 10 GHz to 18 GHz: 0.018
  a_M:
    description:
      de: Effektive Quelltoranpassung
      en: Effective source match
    note:
      de: Bis 6 GHz fehlt der Wert im QMH; es gilt dessen Regel Welligkeit/2.
      en: Up to 6 GHz the manual lacks the figure, so its own rule of half the ripple applies.
    bands:
      10 MHz to 3 GHz: ripple_short / 2
      above 3 GHz to 6 GHz: ripple_short / 2
      above 6 GHz to 10 GHz: 0.005
      above 10 GHz to 18 GHz: 0.009
  a_T:
    description:
      de: Reflexionsgleichlauf
      en: Reflection tracking
    bands:
      10 MHz to 10 GHz: 0.001
      above 10 GHz to 18 GHz: 0.002
  a_AL:
    description:
      de: Reflexion der Luftleitung
      en: Reflection of the airline
    bands:
      10 MHz to 18 GHz: 0.0021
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
      10 MHz to 3 GHz: 0.0011
      above 3 GHz to 10 GHz: 0.0014
      above 10 GHz to 18 GHz: 0.0025
  u_noise:
    symbol: u_Noise
    description:
      de: Rauschen und Auflösung
      en: Noise and resolution
    bands:
      10 MHz to 6 GHz: 0.0001
      above 6 GHz to 18 GHz: 0.0002
  u_conn:
    symbol: u_Conn
    description:
      de: Wiederholbarkeit der Verbindung
      en: Connector repeatability
    bands:
      10 MHz to 3 GHz: 0.0005
      above 3 GHz to 6 GHz: 0.001
      above 6 GHz to 10 GHz: 0.002
      above 10 GHz to 18 GHz: 0.004
  u_cable:
    symbol: u_Cable
    description:
      de: Kabelbiegung
      en: Cable flexure
    bands:
      10 MHz to 3 GHz: 0.0010
      above 3 GHz to 6 GHz: 0.0015
      above 6 GHz to 10 GHz: 0.002
      above 10 GHz to 18 GHz: 0.003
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
      10 MHz to 6 GHz: 1.0 deg
      above 6 GHz to 18 GHz: 1.5 deg
  u_phi_cable:
    symbol: u_φ,Cable
    description:
      de: Phase bei Kabelbiegung
      en: Phase under cable flexure
    bands:
      10 MHz to 6 GHz: 0.5 deg
      above 6 GHz to 10 GHz: 0.7 deg
      above 10 GHz to 18 GHz: 1.0 deg
  U_phi_min:
    symbol: U_φ,min
    description:
      de: Untergrenze von U(φ)
      en: Floor of U(φ)
    source: QMH XIII.3.9
    bands:
      10 MHz to 6 GHz: 1.3 deg
      above 6 GHz to 18 GHz: 2 deg
