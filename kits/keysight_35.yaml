format: 1
title:
  de: Keysight-Normale, 3,5 mm
  en: Keysight standards, 3.5 mm
source: VNA-Cal-Kits, 1.5
note:
  de: Typische Werte. Vor dem Gebrauch mit den Daten des eigenen Kalibriersatzes vergleichen.
  en: Typical values. Compare them with the data of your own kit before use.
range: DC to 27 GHz

standards:
  open:
    type: open
    offset_delay: 29.24 ps
    offset_loss: 1.3 GΩ/s
    C0: 43.45e-15 F
    C1: 818.7e-27 F/Hz
    C2: -48.93e-36 F/Hz^2
    C3: 1.247e-45 F/Hz^3
    uncertainty:
      standard_abs: 0.001
      standard_arg:
        bands:
          DC to 3 GHz: 0.25 deg
          above 3 GHz to 20 GHz: 0.65 deg
          above 20 GHz to 27 GHz: 0.9 deg
      example: true
      note:
        de: Die Phase ist die halbe Unsicherheit aus Abschnitt 1.3.4, der kein k nennt. Der Betrag ist angenommen.
        en: The phase is half the uncertainty of section 1.3.4, which states no k. The magnitude is assumed.

  short:
    type: short
    offset_delay: 31.783 ps
    offset_loss: 1.3 GΩ/s
    uncertainty:
      standard_abs: 0.001
      standard_arg:
        bands:
          DC to 3 GHz: 0.25 deg
          above 3 GHz to 20 GHz: 0.65 deg
          above 20 GHz to 27 GHz: 0.9 deg
      example: true
      note:
        de: Die Phase ist die halbe Unsicherheit aus Abschnitt 1.3.4, der kein k nennt. Der Betrag ist angenommen.
        en: The phase is half the uncertainty of section 1.3.4, which states no k. The magnitude is assumed.

  load:
    type: load
    source: VNA-Cal-Kits, 1.2.2
    uncertainty:
      standard:
        bands:
          DC to 10 GHz: 0.0035
          above 10 GHz to 18 GHz: 0.007
          above 18 GHz to 27 GHz: 0.008
      example: true
      note:
        de: Bis 26,5 GHz die halbe Reflexion einer Breitbandlast aus Abschnitt 1.3.4.
        en: Up to 26.5 GHz, half the reflection of a broadband load in section 1.3.4.

  thru:
    type: thru
    source: VNA-Cal-Kits, 1.3.1
    note:
      de: Die Messtore sind direkt verbunden.
      en: The test ports are joined directly.
    uncertainty:
      reflection:
        standard: 0.0005
      transmission:
        standard_abs: 0.002 dB
        standard_arg: 0.05 deg
      example: true
