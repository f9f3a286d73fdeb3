# Figures as transcribed in:
#   github.com/unilker/uncertainty library/electrical/m3003-c5-dvm-dominant-rectangular.json
format: 1
title:
  de: Digitalvoltmeter bei 1 V
  en: Digital voltmeter at 1 V
description:
  de: >-
    Die Auflösung überwiegt. k folgt aus der Faltung ihrer Rechteckverteilung mit einer Normalverteilung für den
    Rest. Quelle: UKAS M3003 ed. 6, C.5–C.10. Die Zahlen stammen aus zweiter Hand; das Original wurde nicht
    eingesehen.
  en: >-
    The resolution dominates. k comes from its rectangular distribution convolved with a normal one for the rest.
    Source: UKAS M3003 ed. 6, C.5–C.10. The figures are second-hand; the original was not opened.

model:
  dV:
    symbol: δV
    description:
      de: Anzeigeabweichung
      en: Error of indication
    formula: V_ind - V_ref + d_IT
    unit: mV

quantities:
  V_ind:
    description:
      de: Anzeige mit ihrer Auflösung
      en: Indication with its resolution
    estimate: 1001 mV
    distribution: rectangular
    half_width: 0.5 mV
    source: UKAS M3003 ed. 6, C.5–C.10
  V_ref:
    description:
      de: Angelegte Spannung
      en: Applied voltage
    estimate: 1000 mV
    expanded: 0.19 mV
    k: 2
    source: UKAS M3003 ed. 6, C.5–C.10
  d_IT:
    symbol: δ_IT
    description:
      de: Weitere Korrektion
      en: Further correction
    distribution: rectangular
    half_width: 0.05 mV
    source: UKAS M3003 ed. 6, C.5–C.10

results:
  dV:
    unit: mV
    coverage:
      probability: 95.45 %
      method: convolution
    rounding:
      mode: nearest
