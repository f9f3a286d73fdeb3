# The limits of one instrument. Each stands here once, and every budget that names this file uses it.
format: 1
title: {de: Kalibrator, en: Calibrator}

# Marks every document as a draft. Remove this line when the figures below are your own.
example: true

limits:
  W_calibration:
    source: {de: Kalibrierschein, en: Calibration certificate}
    # One line for each frequency band. A shared edge belongs to the lower band.
    bands:
      40 Hz to 20 kHz: 0.006 %
      above 20 kHz to 100 kHz: 0.015 %
  drift:
    source: {de: Kalibrierhistorie, en: Calibration history}
    value: 0.003 %
