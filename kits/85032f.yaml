format: 1
title:
  de: Keysight 85032F, Typ N
  en: Keysight 85032F, type N
source: scikit-rf, SOLT Calibration Standards Creation (male), and two public coefficient lists
note:
  de: Aus zweiter Hand; mit den Daten des eigenen Kalibriersatzes vergleichen. male und female meinen das Normal, nicht das Messtor.
  en: Second-hand; compare with the data of your own kit. Male and female are the sex of the standard, not of the test port.
range: DC to 9 GHz

standards:
  open_male:
    type: open
    offset_delay: 40.856 ps
    offset_loss: 0.93 GΩ/s
    C0: 89.939e-15 F
    C1: 2536.8e-27 F/Hz
    C2: -264.99e-36 F/Hz^2
    C3: 13.4e-45 F/Hz^3
    uncertainty:
      standard_abs: 0.001
      standard_arg:
        bands:
          DC to 3 GHz: 0.35 deg
          above 3 GHz to 9 GHz: 0.5 deg
      example: true

  short_male:
    type: short
    offset_delay: 45.955 ps
    offset_loss: 1.087 GΩ/s
    offset_impedance: 49.992 Ω
    L0: 3.3998e-12 H
    L1: -496.4808e-24 H/Hz
    L2: 34.8314e-33 H/Hz^2
    L3: -0.7847e-42 H/Hz^3
    uncertainty:
      standard_abs: 0.001
      standard_arg:
        bands:
          DC to 3 GHz: 0.35 deg
          above 3 GHz to 9 GHz: 0.5 deg
      example: true

  load_male:
    type: load
    source: VNA-Cal-Kits, 1.2.2
    uncertainty:
      standard:
        bands:
          DC to 2 GHz: 0.002
          above 2 GHz to 3 GHz: 0.003
          above 3 GHz to 6 GHz: 0.005
          above 6 GHz to 9 GHz: 0.0065
      example: true

  open_female:
    type: open
    offset_delay: 41.170 ps
    offset_loss: 0.93 GΩ/s
    C0: 89.939e-15 F
    C1: 2536.8e-27 F/Hz
    C2: -264.99e-36 F/Hz^2
    C3: 13.4e-45 F/Hz^3
    uncertainty:
      standard_abs: 0.001
      standard_arg:
        bands:
          DC to 3 GHz: 0.35 deg
          above 3 GHz to 9 GHz: 0.5 deg
      example: true

  short_female:
    type: short
    offset_delay: 45.955 ps
    offset_loss: 1.087 GΩ/s
    offset_impedance: 49.99 Ω
    L0: 3.3998e-12 H
    L1: -496.4808e-24 H/Hz
    L2: 34.8314e-33 H/Hz^2
    L3: -0.7847e-42 H/Hz^3
    uncertainty:
      standard_abs: 0.001
      standard_arg:
        bands:
          DC to 3 GHz: 0.35 deg
          above 3 GHz to 9 GHz: 0.5 deg
      example: true

  load_female:
    type: load
    source: VNA-Cal-Kits, 1.2.2
    uncertainty:
      standard:
        bands:
          DC to 2 GHz: 0.002
          above 2 GHz to 3 GHz: 0.003
          above 3 GHz to 6 GHz: 0.005
          above 6 GHz to 9 GHz: 0.0065
      example: true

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
