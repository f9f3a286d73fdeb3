format: 1
extends: models/level_difference.yaml
title:
  de: Einseitenbandphasenrauschen
  en: Single-sideband phase noise
description:
  de: >-
    Rauschpegel neben dem Träger, direkt am Spektrumanalysator gemessen und auf 1 Hz bezogen. Nahe am Eigenrauschen des
    Analysators ist das Ergebnis nur eine Obergrenze.
  en: >-
    Noise level beside the carrier, measured directly on a spectrum analyser and referred to 1 Hz. Near the analyser's
    own noise the result is only an upper bound.

parameters:
  f:
    description:
      de: Trägerfrequenz
      en: Carrier frequency
    unit: GHz
    values: [1 GHz, 13.2 GHz, 26.5 GHz]
    default: 1 GHz
    valid: from 10 MHz
    note:
      de: Ab 10 MHz, damit der Träger weit über dem größten Abstand liegt.
      en: From 10 MHz, so that the carrier lies well above the largest offset.
  f_offset:
    symbol: f_Offset
    description:
      de: Abstand zum Träger
      en: Offset from the carrier
    unit: kHz
    values: [1, 10]
    default: 10
  L_M:
    description:
      de: Gemessene Differenz P_f − P_carrier
      en: Measured difference P_f − P_carrier
    unit: dBc
    values: [-110, -100, -80]
    default: -110
    valid: -140 to -40
    note:
      de: In den Modellen des QMH positiv, in seinen Beispielen negativ. Hier negativ.
      en: Positive in the manual's models and negative in its examples. Negative here.
  RBW:
    description:
      de: Messbandbreite; 1 Hz, wenn der Analysator selbst normiert
      en: Resolution bandwidth; 1 Hz if the analyser normalises
    unit: Hz
    value: 1
    valid: above 0
    per_job: true

measurement:
  f: frequency
  f_offset: offset
  L_M: phase_noise
  RBW: bandwidth

setups:
  E4440A: ../influence_tables/spectrum_e4440a_phase_noise.yaml

limits:
  b:
    symbol: b
    description:
      de: Bandbreitenkorrektur
      en: Bandwidth correction
    unit: dB
    value: 10*lg(RBW / 1[Hz])
    source: QMH XIII.1.8.2
  margin:
    symbol: Δφ
    description:
      de: Abstand zum Eigenrauschen
      en: Distance from the analyser's own noise
    unit: dB
    value: L_M - b - phi_max
  a_analyser:
    symbol: a_φ-Analyzer
    description:
      de: Einfluss des Eigenrauschens
      en: Effect of the analyser's own noise
    unit: dB
    value: 10*lg(1 + power_ratio(-margin))
    source: QMH XIII.1.8.2.1
    note:
      de: Mit negativen dBc lautet der Exponent φ_max − φ; das QMH druckt φ − φ_max.
      en: With negative dBc the exponent is φ_max − φ, where the manual prints φ − φ_max.

model:
  phi:
    formula: Delta_L - b + d_IF + d_analyser
    symbol: φ
    description:
      de: Phasenrauschen in 1 Hz Bandbreite
      en: Phase noise in a bandwidth of 1 Hz
    source: QMH XIII.1.8.2.1
    note:
      de: Mit den beiden Frequenzgangzeilen, die in der Tabelle des QMH stehen, aber in seinem Modell fehlen.
      en: With the two flatness rows that the manual's table has and its model lacks.

quantities:
  d_IF:
    symbol: δP_IF
    description:
      de: ZF-Filter
      en: IF filter
    unit: dB
    distribution: rectangular
    half_width: a_IF
    note:
      de: Im QMH nicht erklärt; hier die Rauschbandbreite des Filters.
      en: Not explained in the manual; taken as the noise bandwidth of the filter.
  d_analyser:
    symbol: δP_φ-Analyzer
    description:
      de: Eigenrauschen des Analysators
      en: The analyser's own noise
    unit: dB
    distribution: u-shaped
    half_width: a_analyser

results:
  phi:
    repeatability: d_random
    unit: dBc
    upper_bound_if: margin <= 10*lg(2)
    note:
      de: >-
        Bis 3 dB über dem Eigenrauschen kann das Messobjekt rauschärmer sein als der Analysator; dort gilt nur die
        Obergrenze.
      en: >-
        Up to 3 dB above the analyser's own noise, the device may be the quieter of the two, so only the upper bound
        holds.
    coverage:
      k: 2
      note:
        de: k = 2 nach XIII.1.8.2.2, auch wo das Eigenrauschen überwiegt.
        en: k = 2 as in XIII.1.8.2.2, also where the analyser's own noise dominates.
