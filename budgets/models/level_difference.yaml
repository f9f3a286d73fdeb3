format: 1
title:
  de: Signalpegeldifferenz am Spektrumanalysator
  en: Level difference on a spectrum analyser
document:
  chapter: XIII.1
  issue: DMS.36
  created:
    de: s. DMS
    en: see DMS
  approved:
    de: s. DMS
    en: see DMS
  language: de

parameters:
  f:
    description:
      de: Höhere der beiden Frequenzen
      en: Higher of the two frequencies
    unit: GHz
    values: [10 MHz, 1 GHz, 3 GHz, 13.2 GHz, 26.5 GHz]
    default: 3 GHz
    note:
      de: Beide Fehlanpassungen werden bei dieser Frequenz berechnet, wo sie am größten sind.
      en: Both mismatches are taken at this frequency, where they are largest.
  L_M:
    description:
      de: Gemessene Differenz P_f − P_carrier
      en: Measured difference P_f − P_carrier
    unit: dBc
    values: [-80, -60, -40, -20]
    default: -80
    valid: -80 to 0
    note:
      de: In den Modellen des QMH positiv, in seinen Beispielen negativ. Hier negativ.
      en: Positive in the manual's models and negative in its examples. Negative here.
  SNR:
    description:
      de: Signal-Rausch-Abstand
      en: Signal-to-noise ratio
    unit: dB
    value: 12
    valid: from 12
    source: QMH XIII.1.8.1.1

setups:
  E4440A: ../../influence_tables/spectrum_e4440a.yaml

limits:
  a_SNR:
    symbol: a_SNR
    description:
      de: Einfluss des Rauschens
      en: Effect of the noise
    unit: dB
    value: 10*lg(1 + power_ratio(-SNR))
    source: QMH XIII.1.8.1.1
  Gamma_G:
    symbol: Γ_G
    description:
      de: Reflexion des Generators
      en: Reflection of the generator
    source: QMH XIII.1.3.2
    value: 0.05 * max(1, sqrt(f / 1[GHz]))
    note:
      de: Der Wert für Träger ab 100 µW; darunter liegt er auf der sicheren Seite.
      en: The figure for carriers from 100 µW; below that it errs on the safe side.
  a_MM:
    symbol: a_MM
    description:
      de: Fehlanpassung
      en: Mismatch
    unit: dB
    value: -20*lg(1 - Gamma_G*Gamma_L)
    source: QMH XIII.1.8.1.1
    note:
      de: Die Formel des QMH ist negativ; es gilt ihr Betrag.
      en: The manual's formula is negative; its magnitude is used.

model:
  Delta_L:
    formula: L_M + d_SNR + d_lin + d_flatness + d_cable + d_MM_carrier + d_MM_f + d_random
    symbol: ΔL
    unit: dBc
    description:
      de: Pegeldifferenz zum Träger
      en: Level relative to the carrier
    source: QMH XIII.1.8.1.1

quantities:
  d_SNR:
    symbol: δP_SNR
    description:
      de: Signal-Rausch-Abstand
      en: Signal-to-noise ratio
    unit: dB
    distribution: u-shaped
    half_width: a_SNR
  d_lin:
    symbol: δP_Lin
    description:
      de: Nichtlinearität
      en: Non-linearity
    unit: dB
    distribution: rectangular
    half_width: a_lin
  d_flatness:
    symbol: δP_Flatness
    description:
      de: Frequenzgang des Analysators
      en: Flatness of the analyser
    unit: dB
    distribution: rectangular
    half_width: a_flatness
  d_cable:
    symbol: δP_Flatness,cable
    description:
      de: Frequenzgang des Kabels
      en: Flatness of the cable
    unit: dB
    distribution: rectangular
    half_width: a_cable
  d_MM_carrier:
    symbol: δP_MM,carrier
    description:
      de: Fehlanpassung beim Träger
      en: Mismatch at the carrier
    unit: dB
    distribution: u-shaped
    half_width: a_MM
  d_MM_f:
    symbol: δP_MM,f
    description:
      de: Fehlanpassung bei der Testfrequenz
      en: Mismatch at the test frequency
    unit: dB
    distribution: u-shaped
    half_width: a_MM
  d_random:
    symbol: δP_random
    description:
      de: Zufällige Einflüsse
      en: Random effects
    unit: dB
    distribution: rectangular
    half_width: a_random
