# Figures as transcribed in:
#   github.com/unilker/uncertainty core/tests/ea402_examples.rs
#   github.com/lmbacelar/uncertain spec/lib/measurement_manager_spec.rb
format: 1
title:
  de: Handmultimeter bei 100 V DC
  en: Hand-held multimeter at 100 V DC
description:
  de: >-
    Anzeigeabweichung an einem Kalibrator. Die Auflösung überwiegt, daher folgt k aus der Rechteckverteilung.
    Quelle: EA-4/02 M:2022, S9. Die Zahlen stammen aus zweiter Hand; das Original wurde nicht eingesehen.
  en: >-
    Error of indication on a calibrator. The resolution dominates, so k is that of a rectangular distribution.
    Source: EA-4/02 M:2022, S9. The figures are second-hand; the original was not opened.

model:
  E_X:
    description:
      de: Anzeigeabweichung
      en: Error of indication
    formula: V_iX - V_S + dV_iX - dV_S
    unit: V

quantities:
  V_iX:
    description:
      de: Anzeige des Multimeters
      en: Indication of the multimeter
    estimate: 100.1 V
    source: EA-4/02 M:2022, S9
  V_S:
    description:
      de: Spannung des Kalibrators
      en: Voltage of the calibrator
    estimate: 100 V
    expanded: 0.002 V
    k: 2
    source: EA-4/02 M:2022, S9
  dV_iX:
    symbol: δV_iX
    description:
      de: Auflösung
      en: Resolution
    distribution: rectangular
    half_width: 0.05 V
    source: EA-4/02 M:2022, S9
  dV_S:
    symbol: δV_S
    description:
      de: Spezifikation des Kalibrators
      en: Specification of the calibrator
    distribution: rectangular
    half_width: 0.011 V
    source: EA-4/02 M:2022, S9

results:
  E_X:
    unit: V
    coverage:
      probability: 95 %
      method: dominant
    rounding:
      digits: 1
      mode: nearest
