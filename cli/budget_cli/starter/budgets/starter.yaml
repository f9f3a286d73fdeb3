# A first budget: the error of a voltmeter's reading against a calibrator. Change it into your own.
#
#   budget-engine preview starter.yaml          see the result while you type
#   budget-engine render starter.yaml --xlsx    write the Excel workbook
#
# Indent with spaces. Numbers may have a decimal comma or point. Everything after # is a comment.
format: 1
title:
  de: Wechselspannung, Messabweichung
  en: AC voltage, error of indication

# The footer of every page.
document:
  chapter: "1"
  issue: "1"

# The conditions. Each list is an axis of the results table.
parameters:
  f:
    description: {de: Frequenz, en: Frequency}
    unit: kHz
    values: [50 Hz, 1 kHz, 100 kHz]
  V_set:
    description: {de: Eingestellte Spannung, en: Voltage set}
    unit: V
    values: [1, 5, 10]
    valid: 1 V to 10 V

# One file of limits for each instrument. The path starts from this file's folder.
setups:
  Calibrator: ../influence_tables/starter_calibrator.yaml

# The equation. The sensitivities are derived from it, and units are converted for you.
model:
  E: V_read + d_resolution - (V_set + d_calibration + d_drift)

# One entry for each row of the budget table. Each has one size: half_width, standard, expanded or observations.
quantities:
  V_read:
    description: {de: Anzeige, en: Reading}
    unit: V
    estimate: V_set
    standard: 0.002 % of estimate
  d_resolution:
    description: {de: Auflösung, en: Resolution}
    unit: mV
    distribution: rectangular
    half_width: 0.05
  d_calibration:
    description: {de: Kalibrierung des Normals, en: Calibration of the standard}
    unit: mV
    expanded: W_calibration * V_set
    k: 2
  d_drift:
    description: {de: Drift des Normals, en: Drift of the standard}
    unit: mV
    distribution: rectangular
    half_width: drift * V_set

results:
  E:
    description: {de: Messabweichung, en: Error of indication}
    unit: mV
