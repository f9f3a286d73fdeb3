format: 1
extends: power_thermal.yaml
title:
  de: Messempfänger N5531S mit Sensormodul
  en: Measuring receiver N5531S with sensor module
connector: N

limits:
  Gamma_typical:
    symbol: Γ_G,typ
    description:
      de: Reflexion eines typischen Generators
      en: Reflection of a typical generator
    value: 0.05 * max(1, sqrt(f / 1[GHz]))
    source: QMH XIII.1.3.2
    note:
      de: Der Bezug entsteht bei 1 mW, daher gilt bei jedem Pegel der größere Wert.
      en: The reference is taken at 1 mW, so the larger figure holds at every level.
  Gamma_L2:
    symbol: Γ_L2
    description:
      de: Reflexion des Empfängereingangs
      en: Reflection of the receiver input
    bands:
      10 MHz to 18 GHz: 0
    note:
      de: Das Sensormodul bleibt angeschlossen.
      en: The sensor module stays connected.
  U_lin:
    description:
      de: Linearität
      en: Linearity
    bands:
      1e-13 mW to 1 mW: power_ratio(0.015[dB] + 0.005[dB] * lg(1[mW] / P)) - 1
    over: P
    example: true
  U_noise:
    description:
      de: Anzeigerauschen
      en: Display noise
    value: 5e-15 mW
    example: true
  u_offset:
    description:
      de: Nullpunkt
      en: Zero offset
    value: 1e-15 mW
    example: true
  a_range2:
    description:
      de: Bereichskorrektur bei −60 dBm
      en: Range correction at −60 dBm
    bands:
      1e-13 mW to 1 nW: 0.031
      above 1 nW to 1 mW: 0
    over: P
    unit: dB
    note:
      de: Die Schwelle selbst zählt zum empfindlicheren Bereich.
      en: The threshold itself counts towards the more sensitive range.
    example: true
  a_range3:
    description:
      de: Bereichskorrektur bei −80 dBm
      en: Range correction at −80 dBm
    bands:
      1e-13 mW to 10 pW: 0.031
      above 10 pW to 1 mW: 0
    over: P
    unit: dB
    note:
      de: Die Schwelle selbst zählt zum empfindlicheren Bereich.
      en: The threshold itself counts towards the more sensitive range.
    example: true
