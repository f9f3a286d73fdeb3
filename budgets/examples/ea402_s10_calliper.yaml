# Figures as transcribed in:
#   github.com/unilker/uncertainty core/tests/ea402_examples.rs
#   github.com/lmbacelar/uncertain spec/lib/measurement_manager_spec.rb
format: 1
title:
  de: Messschieber bei 150 mm
  en: Vernier calliper at 150 mm
description:
  de: >-
    Anzeigeabweichung an einem Endmaß. Zwei Rechteckverteilungen überwiegen, daher folgt k aus ihrem Trapez.
    Quelle: EA-4/02 M:2022, S10. Die Zahlen stammen aus zweiter Hand; das Original wurde nicht eingesehen.
  en: >-
    Error of indication on a gauge block. Two rectangular terms dominate, so k is that of their trapezoid. Source:
    EA-4/02 M:2022, S10. The figures are second-hand; the original was not opened.

limits:
  L_S:
    description:
      de: Nennlänge
      en: Nominal length
    value: 150 mm
  alpha:
    symbol: α
    description:
      de: Mittlerer Ausdehnungskoeffizient
      en: Mean expansion coefficient
    value: 11.5e-6
    unit: 1/K

model:
  E_X:
    description:
      de: Anzeigeabweichung
      en: Error of indication
    formula: l_iX - l_S + L_S * alpha * dt + dl_iX + dl_M
    unit: mm

quantities:
  l_iX:
    description:
      de: Anzeige des Messschiebers
      en: Indication of the calliper
    estimate: 150.10 mm
    source: EA-4/02 M:2022, S10
  l_S:
    description:
      de: Länge des Endmaßes
      en: Length of the gauge block
    estimate: 150 mm
    distribution: rectangular
    half_width: 0.8 µm
    source: EA-4/02 M:2022, S10
  dt:
    symbol: Δt
    description:
      de: Temperaturdifferenz zum Endmaß
      en: Temperature difference to the gauge block
    distribution: rectangular
    half_width: 2 K
    source: EA-4/02 M:2022, S10
  dl_iX:
    symbol: δl_iX
    description:
      de: Auflösung
      en: Resolution
    distribution: rectangular
    half_width: 25 µm
    source: EA-4/02 M:2022, S10
  dl_M:
    symbol: δl_M
    description:
      de: Mechanische Einflüsse
      en: Mechanical effects
    distribution: rectangular
    half_width: 50 µm
    source: EA-4/02 M:2022, S10

results:
  E_X:
    unit: mm
    coverage:
      probability: 95 %
      method: dominant
    rounding:
      digits: 1
      mode: nearest
