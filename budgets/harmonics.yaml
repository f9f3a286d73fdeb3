format: 1
extends: models/level_difference.yaml
title:
  de: Oberwellen, Subharmonische und Nebenwellen
  en: Harmonics, subharmonics and spurious signals
description:
  de: >-
    Pegel einer Spektrallinie bezogen auf den Träger, gemessen mit dem Delta-Marker eines Spektrumanalysators, und der
    Klirrfaktor daraus.
  en: >-
    Level of a spectral line relative to the carrier, measured with the delta marker of a spectrum analyser, and the
    total harmonic distortion from it.

parameters:
  rest:
    description:
      de: Leistung der übrigen Oberwellen, bezogen auf die stärkste
      en: Power of the other harmonics, relative to the strongest
    value: 0
    valid: from 0
    per_job: true

model:
  THD:
    formula: amplitude_ratio(Delta_L) * sqrt(1 + rest)
    description:
      de: Klirrfaktor
      en: Total harmonic distortion
    source: QMH XIII.1.8.1
    note:
      de: >-
        Das QMH gibt keine Bilanz an. Alle Oberwellen teilen hier dieselbe Abweichung, der ungünstigste Fall. L_M gilt
        für die stärkste, f für die höchste.
      en: >-
        The manual gives no budget. Here all harmonics share the same error, which is the worst case. L_M is that of the
        strongest, f that of the highest.

measurement:
  f: frequency
  L_M: level

results:
  Delta_L:
    repeatability: d_random
    unit: dBc
  THD:
    unit: "%"
    stated_as: relative
    ratio: amplitude
    annex: false
