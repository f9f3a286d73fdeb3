# The short turns by 360° · 2 · 25 ps · f, which leaves 162° at 1 GHz.
format: 1
title: Kit
range: DC to 6 GHz
reference_impedance: 50 Ω
standards:
  short:
    type: short
    offset_delay: 25 ps
    uncertainty: {standard_abs: 0.001, standard_arg: 0.2 deg}
  open:
    type: open
    offset_length: 7 mm
    offset_loss: 2 GΩ/s
    offset_impedance: 49.9 Ω
    C0: 50 fF
    C1: 0.1 fF/GHz
    uncertainty: {standard_re: 0.001, standard_im: 0.002}
  load:
    type: load
    resistance: 50.1 Ω
    uncertainty:
      standard:
        bands:
          DC to 6 GHz: 0.002
  thru:
    type: thru
    uncertainty: {reflection: {standard: 0.001}, transmission: {standard_abs: 0.01 dB, standard_arg: 0.1 deg}}
  characterised: {file: acquired.s1p}
