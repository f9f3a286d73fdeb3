# Figures as transcribed in:
#   github.com/unilker/uncertainty core/tests/jcgm101_examples.rs
format: 1
title:
  de: Vergleichsverlust eines angepassten Leistungsmessers
  en: Comparison loss of a matched power meter
description:
  de: >-
    Beim Reflexionsfaktor null sind alle Empfindlichkeiten null: Die erste Ordnung ergibt u = 0, Monte Carlo ein
    unsymmetrisches Intervall. Quelle: JCGM 101:2008, 9.4.2. Die Zahlen stammen aus zweiter Hand; das Original
    wurde nicht eingesehen.
  en: >-
    At zero reflection every sensitivity is zero: first order gives u = 0, and Monte Carlo an asymmetric interval.
    Source: JCGM 101:2008, 9.4.2. The figures are second-hand; the original was not opened.

model:
  dY:
    symbol: δY
    description:
      de: Vergleichsverlust
      en: Comparison loss
    formula: X1^2 + X2^2
    unit: ppm
  dY_2:
    symbol: δY_2
    description:
      de: Dasselbe mit Gliedern zweiter Ordnung
      en: The same with second-order terms
    formula: dY
    unit: ppm

quantities:
  X1:
    symbol: X_1
    description:
      de: Realteil des Reflexionsfaktors
      en: Real part of the reflection coefficient
    standard: 0.005
    source: JCGM 101:2008, 9.4.2
  X2:
    symbol: X_2
    description:
      de: Imaginärteil des Reflexionsfaktors
      en: Imaginary part of the reflection coefficient
    standard: 0.005
    source: JCGM 101:2008, 9.4.2

results:
  dY:
    unit: ppm
    coverage:
      probability: 95 %
    rounding:
      mode: nearest
  dY_2:
    unit: ppm
    coverage:
      probability: 95 %
      note:
        de: Die Quelle zeigt, dass dieses Intervall zu klein ist. Es steht hier zum Vergleich mit Monte Carlo.
        en: The source shows this interval to be too small. It is given here for comparison with Monte Carlo.
    second_order: true
    rounding:
      mode: nearest
