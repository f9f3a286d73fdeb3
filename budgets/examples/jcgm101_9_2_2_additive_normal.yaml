# Figures as transcribed in:
#   github.com/unilker/uncertainty core/tests/jcgm101_examples.rs
#   github.com/sandialabs/suncal test/test_examples.py
format: 1
title:
  de: Summe von vier Normalverteilungen
  en: Sum of four normal inputs
description:
  de: >-
    Hier stimmen lineare Fortpflanzung und Monte Carlo überein. Quelle: JCGM 101:2008, 9.2.2. Die Zahlen stammen
    aus zweiter Hand; das Original wurde nicht eingesehen.
  en: >-
    Linear propagation and Monte Carlo agree here. Source: JCGM 101:2008, 9.2.2. The figures are second-hand; the
    original was not opened.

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
    standard: 1
    source: JCGM 101:2008, 9.2.2
  X2:
    symbol: X_2
    description:
      de: Summand 2
      en: Term 2
    standard: 1
    source: JCGM 101:2008, 9.2.2
  X3:
    symbol: X_3
    description:
      de: Summand 3
      en: Term 3
    standard: 1
    source: JCGM 101:2008, 9.2.2
  X4:
    symbol: X_4
    description:
      de: Summand 4
      en: Term 4
    standard: 1
    source: JCGM 101:2008, 9.2.2

results:
  Y:
    coverage:
      probability: 95 %
    rounding:
      digits: 3
      mode: nearest
