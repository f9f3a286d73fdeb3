# Figures as transcribed in:
#   github.com/sandialabs/suncal test/test_cplx.py
format: 1
title:
  de: Quellreflexionsfaktor eines Leistungsteilers
  en: Source match of a power splitter
description:
  de: >-
    Γ = S22 − S12·S23/S13 in reeller Rechnung, aus unabhängigen Beträgen und Phasen. Die Quelle nennt kein U; k =
    2 ist hier gewählt. Quelle: NIST TN 1900, E15. Die Zahlen stammen aus zweiter Hand; das Original wurde nicht
    eingesehen.
  en: >-
    Γ = S22 − S12·S23/S13 in real arithmetic, from independent magnitudes and phases. The source states no U; k =
    2 is chosen here. Source: NIST TN 1900, E15. The figures are second-hand; the original was not opened.

model:
  m:
    description:
      de: Betrag von S12·S23/S13
      en: Magnitude of S12·S23/S13
    formula: m12 * m23 / m13
  ph:
    symbol: φ
    description:
      de: Phase von S12·S23/S13
      en: Phase of S12·S23/S13
    formula: p12 + p23 - p13
    unit: rad
  G_re:
    symbol: Γ_re
    description:
      de: Realteil
      en: Real part
    formula: m22 * cos(p22) - m * cos(ph)
  G_im:
    symbol: Γ_im
    description:
      de: Imaginärteil
      en: Imaginary part
    formula: m22 * sin(p22) - m * sin(ph)

quantities:
  m22:
    symbol: m_22
    description:
      de: Betrag von S22
      en: Magnitude of S22
    estimate: 0.24776
    standard: 0.00337
    source: NIST TN 1900, E15
  p22:
    symbol: φ_22
    description:
      de: Phase von S22
      en: Phase of S22
    estimate: 4.88683 rad
    standard: 0.01392 rad
    source: NIST TN 1900, E15
  m12:
    symbol: m_12
    description:
      de: Betrag von S12
      en: Magnitude of S12
    estimate: 0.49935
    standard: 0.0034
    source: NIST TN 1900, E15
  p12:
    symbol: φ_12
    description:
      de: Phase von S12
      en: Phase of S12
    estimate: 4.78595 rad
    standard: 0.00835 rad
    source: NIST TN 1900, E15
  m23:
    symbol: m_23
    description:
      de: Betrag von S23
      en: Magnitude of S23
    estimate: 0.24971
    standard: 0.0017
    source: NIST TN 1900, E15
  p23:
    symbol: φ_23
    description:
      de: Phase von S23
      en: Phase of S23
    estimate: 4.85989 rad
    standard: 0.00842 rad
    source: NIST TN 1900, E15
  m13:
    symbol: m_13
    description:
      de: Betrag von S13
      en: Magnitude of S13
    estimate: 0.49952
    standard: 0.0034
    source: NIST TN 1900, E15
  p13:
    symbol: φ_13
    description:
      de: Phase von S13
      en: Phase of S13
    estimate: 4.79054 rad
    standard: 0.00835 rad
    source: NIST TN 1900, E15

results:
  G_re:
    rounding:
      mode: nearest
  G_im:
    rounding:
      mode: nearest
