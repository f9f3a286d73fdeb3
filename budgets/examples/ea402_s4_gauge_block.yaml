# Figures as transcribed in:
#   github.com/unilker/uncertainty core/tests/ea402_examples.rs
format: 1
title:
  de: Endmaß 50 mm
  en: Gauge block of 50 mm
description:
  de: >-
    Kalibrierung durch Vergleich mit einem Bezugsendmaß. Das Produkt zweier Größen mit dem Schätzwert null trägt
    erst in zweiter Ordnung bei. Quelle: EA-4/02 M:2022, S4. Die Zahlen stammen aus zweiter Hand; das Original
    wurde nicht eingesehen.
  en: >-
    Calibration by comparison with a reference block. The product of two inputs with zero estimates contributes
    only at second order. Source: EA-4/02 M:2022, S4. The figures are second-hand; the original was not opened.

limits:
  L:
    description:
      de: Nennlänge
      en: Nominal length
    value: 50 mm
  alpha:
    symbol: α
    description:
      de: Mittlerer Ausdehnungskoeffizient
      en: Mean expansion coefficient
    value: 11.5e-6
    unit: 1/K
  s_p:
    description:
      de: Gepoolte Standardabweichung einer Ablesung
      en: Pooled standard deviation of one reading
    value: 12 nm

model:
  l_X:
    description:
      de: Länge des Endmaßes
      en: Length of the gauge block
    formula: l_S + dl_D + dl + dl_C - L * (alpha * dt + d_alpha * theta) - dl_V
    unit: nm

quantities:
  l_S:
    description:
      de: Länge des Bezugsendmaßes
      en: Length of the reference block
    estimate: 50.000020 mm
    unit: nm
    expanded: 30 nm
    k: 2
    source: EA-4/02 M:2022, S4
  dl_D:
    symbol: δl_D
    description:
      de: Drift des Bezugsendmaßes
      en: Drift of the reference block
    distribution: triangular
    half_width: 30 nm
    source: EA-4/02 M:2022, S4
  dl:
    symbol: δl
    description:
      de: Längendifferenz, Mittel aus 5 Ablesungen
      en: Difference in length, mean of 5 readings
    estimate: -94 nm
    standard: s_p / sqrt(5)
    source: EA-4/02 M:2022, S4
  dl_C:
    symbol: δl_C
    description:
      de: Nichtlinearität und Offset des Komparators
      en: Non-linearity and offset of the comparator
    distribution: rectangular
    half_width: 32 nm
    source: EA-4/02 M:2022, S4
  dt:
    symbol: δt
    description:
      de: Temperaturdifferenz der Endmaße
      en: Temperature difference of the blocks
    distribution: rectangular
    half_width: 0.05 K
    source: EA-4/02 M:2022, S4
  d_alpha:
    symbol: δα
    description:
      de: Differenz der Ausdehnungskoeffizienten
      en: Difference of the expansion coefficients
    unit: 1/K
    distribution: triangular
    half_width: 2e-6
    source: EA-4/02 M:2022, S4
  theta:
    symbol: θ
    description:
      de: Abweichung von der Bezugstemperatur
      en: Deviation from the reference temperature
    distribution: rectangular
    half_width: 0.5 K
    source: EA-4/02 M:2022, S4
  dl_V:
    symbol: δl_V
    description:
      de: Außermittige Antastung
      en: Off-centre contact
    distribution: rectangular
    half_width: 6.7 nm
    source: EA-4/02 M:2022, S4

results:
  l_X:
    unit: nm
    coverage:
      k: 2
    second_order: true
    rounding:
      mode: nearest
