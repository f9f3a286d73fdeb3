# Figures as transcribed in:
#   github.com/MSLNZ/GTC examples/GUM_H1.py
#   github.com/sandialabs/suncal test/test_examples.py
#   github.com/unilker/uncertainty core/tests/gum_examples.rs
format: 1
title:
  de: Kalibrierung eines Endmaßes
  en: End-gauge calibration
description:
  de: >-
    Vergleich mit einem Normal von 50 mm, mit effektiven Freiheitsgraden und Student-Faktor für 99 %. Quelle: JCGM
    100:2008, H.1. Die Zahlen stammen aus zweiter Hand; das Original wurde nicht eingesehen.
  en: >-
    Comparison with a standard of 50 mm, with effective degrees of freedom and the Student factor for 99 %.
    Source: JCGM 100:2008, H.1. The figures are second-hand; the original was not opened.

model:
  d:
    description:
      de: Längendifferenz
      en: Difference in length
    formula: d0 + d1 + d2
    unit: nm
  theta:
    symbol: θ
    description:
      de: Abweichung von 20 °C
      en: Deviation from 20 °C
    formula: theta_bar + Delta
    unit: K
  l:
    description:
      de: Länge bei 20 °C
      en: Length at 20 °C
    formula: l_s + d - l_s * (d_alpha * theta + alpha_s * d_theta)
    unit: nm
  l_2:
    description:
      de: Dasselbe mit Gliedern zweiter Ordnung
      en: The same with second-order terms
    formula: l
    unit: nm

quantities:
  l_s:
    description:
      de: Länge des Normals
      en: Length of the standard
    estimate: 50.000623 mm
    unit: nm
    standard: 25 nm
    dof: 18
    source: JCGM 100:2008, H.1
  d0:
    symbol: d_0
    description:
      de: Mittel der beobachteten Differenzen
      en: Mean of the observed differences
    estimate: 215 nm
    standard: 5.8 nm
    dof: 24
    source: JCGM 100:2008, H.1
  d1:
    symbol: d_1
    description:
      de: Zufällige Einflüsse des Komparators
      en: Random effects of the comparator
    standard: 3.9 nm
    dof: 5
    source: JCGM 100:2008, H.1
  d2:
    symbol: d_2
    description:
      de: Systematische Einflüsse des Komparators
      en: Systematic effects of the comparator
    standard: 6.7 nm
    dof: 8
    source: JCGM 100:2008, H.1
  alpha_s:
    symbol: α_s
    description:
      de: Ausdehnungskoeffizient des Normals
      en: Expansion coefficient of the standard
    estimate: 11.5e-6
    unit: 1/K
    distribution: rectangular
    half_width: 2e-6
    source: JCGM 100:2008, H.1
  theta_bar:
    symbol: θ_m
    description:
      de: Mittlere Abweichung des Messtischs von 20 °C
      en: Mean deviation of the test bed from 20 °C
    estimate: -0.1 K
    standard: 0.2 K
    source: JCGM 100:2008, H.1
  Delta:
    symbol: Δ
    description:
      de: Zyklische Temperaturschwankung
      en: Cyclic variation of the temperature
    distribution: u-shaped
    half_width: 0.5 K
    source: JCGM 100:2008, H.1
  d_alpha:
    symbol: δα
    description:
      de: Differenz der Ausdehnungskoeffizienten
      en: Difference of the expansion coefficients
    unit: 1/K
    distribution: rectangular
    half_width: 1e-6
    dof: 50
    source: JCGM 100:2008, H.1
  d_theta:
    symbol: δθ
    description:
      de: Temperaturdifferenz der Endmaße
      en: Temperature difference of the gauges
    distribution: rectangular
    half_width: 0.05 K
    dof: 2
    source: JCGM 100:2008, H.1

results:
  l:
    unit: nm
    coverage:
      probability: 99 %
  l_2:
    unit: nm
    coverage:
      probability: 99 %
    second_order: true
