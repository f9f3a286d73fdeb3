# Figures as transcribed in:
#   github.com/sandialabs/suncal test/test_cplx.py
format: 1
title:
  de: Quellreflexionsfaktor eines Leistungsteilers
  en: Source match of a power splitter
description:
  de: >-
    Γ = S22 − S12·S23/S13, aus unabhängigen Beträgen und Phasen. Die Quelle nennt kein U; k =
    2 ist hier gewählt. Quelle: NIST TN 1900, E15. Die Zahlen stammen aus zweiter Hand; das Original wurde nicht
    eingesehen.
  en: >-
    Γ = S22 − S12·S23/S13, from independent magnitudes and phases. The source states no U; k =
    2 is chosen here. Source: NIST TN 1900, E15. The figures are second-hand; the original was not opened.

model:
  G:
    symbol: Γ
    description:
      de: Quellreflexionsfaktor
      en: Source match
    formula: S22 - S12 * S23 / S13

quantities:
  S22:
    symbol: S_22
    description:
      de: Streuparameter des Teilers
      en: S-parameter of the splitter
    estimate: polar(0.24776, 4.88683[rad])
    standard_abs: 0.00337
    standard_arg: 0.01392 rad
    source: NIST TN 1900, E15
  S12:
    symbol: S_12
    description:
      de: Streuparameter des Teilers
      en: S-parameter of the splitter
    estimate: polar(0.49935, 4.78595[rad])
    standard_abs: 0.0034
    standard_arg: 0.00835 rad
    source: NIST TN 1900, E15
  S23:
    symbol: S_23
    description:
      de: Streuparameter des Teilers
      en: S-parameter of the splitter
    estimate: polar(0.24971, 4.85989[rad])
    standard_abs: 0.0017
    standard_arg: 0.00842 rad
    source: NIST TN 1900, E15
  S13:
    symbol: S_13
    description:
      de: Streuparameter des Teilers
      en: S-parameter of the splitter
    estimate: polar(0.49952, 4.79054[rad])
    standard_abs: 0.0034
    standard_arg: 0.00835 rad
    source: NIST TN 1900, E15

results:
  G:
    rounding:
      mode: nearest
