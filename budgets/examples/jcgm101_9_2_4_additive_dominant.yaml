# Figures as transcribed in:
#   github.com/unilker/uncertainty core/tests/jcgm101_examples.rs
format: 1
title:
  de: Summe mit einer überwiegenden Rechteckverteilung
  en: Sum with one dominant rectangular input
description:
  de: >-
    Das lineare Intervall ist breiter als das nach Monte Carlo und besteht die Validierung nicht. Quelle: JCGM
    101:2008, 9.2.4. Die Zahlen stammen aus zweiter Hand; das Original wurde nicht eingesehen.
  en: >-
    The linear interval is wider than that of Monte Carlo and fails the validation. Source: JCGM 101:2008, 9.2.4.
    The figures are second-hand; the original was not opened.

model:
  Y:
    description:
      de: Summe
      en: Sum
    formula: X1 + X2 + X3 + X4

quantities:
  X1:
    symbol: X_1
    description:
      de: Summand 1
      en: Term 1
    distribution: rectangular
    half_width: sqrt(3)
    source: JCGM 101:2008, 9.2.4
  X2:
    symbol: X_2
    description:
      de: Summand 2
      en: Term 2
    distribution: rectangular
    half_width: sqrt(3)
    source: JCGM 101:2008, 9.2.4
  X3:
    symbol: X_3
    description:
      de: Summand 3
      en: Term 3
    distribution: rectangular
    half_width: sqrt(3)
    source: JCGM 101:2008, 9.2.4
  X4:
    symbol: X_4
    description:
      de: Summand 4
      en: Term 4
    distribution: rectangular
    half_width: 10 * sqrt(3)
    source: JCGM 101:2008, 9.2.4

results:
  Y:
    coverage:
      probability: 95 %
    rounding:
      digits: 3
      mode: nearest
