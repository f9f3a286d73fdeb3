# Figures as transcribed in:
#   github.com/sandialabs/suncal test/test_examples.py and test/test_GUMH2.csv
#   github.com/MSLNZ/GTC docs/API/GUM_H2.rst
format: 1
title:
  de: Wirk- und Blindwiderstand
  en: Resistance and reactance
description:
  de: >-
    Fünf Sätze gleichzeitiger Ablesungen ergeben korrelierte Eingangsgrößen und drei korrelierte Ergebnisse. Die
    Quelle nennt kein U; die 95 % sind hier gewählt. Quelle: JCGM 100:2008, H.2. Die Zahlen stammen aus zweiter
    Hand; das Original wurde nicht eingesehen.
  en: >-
    Five sets of simultaneous readings give correlated inputs and three correlated results. The source states no
    U; the 95 % are chosen here. Source: JCGM 100:2008, H.2. The figures are second-hand; the original was not
    opened.

model:
  Z:
    description:
      de: Scheinwiderstand
      en: Magnitude of the impedance
    formula: V / I
    unit: Ω
  R:
    description:
      de: Wirkwiderstand
      en: Resistance
    formula: Z * cos(phi)
    unit: Ω
  X:
    description:
      de: Blindwiderstand
      en: Reactance
    formula: Z * sin(phi)
    unit: Ω

quantities:
  V:
    description:
      de: Spannungsamplitude
      en: Amplitude of the voltage
    unit: V
    observations: [5.007, 4.994, 5.005, 4.990, 4.999]
    source: JCGM 100:2008, H.2
  I:
    description:
      de: Stromamplitude
      en: Amplitude of the current
    unit: mA
    observations: [19.663, 19.639, 19.640, 19.685, 19.678]
    source: JCGM 100:2008, H.2
  phi:
    symbol: φ
    description:
      de: Phasenwinkel
      en: Phase angle
    unit: rad
    observations: [1.0456, 1.0438, 1.0468, 1.0428, 1.0433]
    source: JCGM 100:2008, H.2

simultaneous: [[V, I, phi]]

results:
  R:
    unit: Ω
    coverage:
      probability: 95 %
    rounding:
      mode: nearest
  X:
    unit: Ω
    coverage:
      probability: 95 %
    rounding:
      mode: nearest
  Z:
    unit: Ω
    coverage:
      probability: 95 %
    rounding:
      mode: nearest
