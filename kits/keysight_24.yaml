format: 1
title:
  de: Keysight-Normale, 2,4 mm
  en: Keysight standards, 2.4 mm
source: VNA-Cal-Kits, 1.5
note:
  de: Typische Werte. Vor dem Gebrauch mit den Daten des eigenen Kalibriersatzes vergleichen.
  en: Typical values. Compare them with the data of your own kit before use.
range: DC to 50 GHz

standards:
  open:
    type: open
    offset_delay: 20.837 ps
    offset_loss: 3.23 GΩ/s
    C0: 29.722e-15 F
    C1: 165.78e-27 F/Hz
    C2: -3.5385e-36 F/Hz^2
    C3: 0.071e-45 F/Hz^3
    uncertainty:
      standard_abs: 0.001
      standard_arg:
        bands:
          DC to 3 GHz: 0.25 deg
          above 3 GHz to 20 GHz: 0.65 deg
          above 20 GHz to 28 GHz: 0.9 deg
          above 28 GHz to 40 GHz: 1 deg
          above 40 GHz to 50 GHz: 1.25 deg
      example: true
      note:
        de: Die Phase ist die halbe Unsicherheit aus Abschnitt 1.3.4, der kein k nennt. Der Betrag ist angenommen.
        en: The phase is half the uncertainty of section 1.3.4, which states no k. The magnitude is assumed.

  short:
    type: short
    offset_delay: 22.548 ps
    offset_loss: 3.554 GΩ/s
    L0: 2.1636e-12 H
    L1: -146.35e-24 H/Hz
    L2: 4.0443e-33 H/Hz^2
    L3: -0.0363e-42 H/Hz^3
    uncertainty:
      standard_abs: 0.001
      standard_arg:
        bands:
          DC to 3 GHz: 0.25 deg
          above 3 GHz to 20 GHz: 0.65 deg
          above 20 GHz to 28 GHz: 0.9 deg
          above 28 GHz to 40 GHz: 1 deg
          above 40 GHz to 50 GHz: 1.25 deg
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
          above 18 GHz to 26.5 GHz: 0.008
          above 26.5 GHz to 50 GHz: 0.02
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
