# Figures as transcribed in:
#   github.com/unilker/uncertainty core/tests/ea402_examples.rs
#   http://www.metrodata.de/examples/S06.smu
format: 1
title:
  de: Leistungssensor bei 18 GHz
  en: Power sensor at 18 GHz
description:
  de: >-
    Kalibrierfaktor durch Substitution gegen einen Bezugssensor. Die Fehlanpassungen sind U-verteilt. Quelle:
    EA-4/02 M:2022, S6. Die Zahlen stammen aus zweiter Hand; das Original wurde nicht eingesehen.
  en: >-
    Calibration factor by substitution for a reference sensor. The mismatch terms are U-shaped. Source: EA-4/02
    M:2022, S6. The figures are second-hand; the original was not opened.

model:
  K_X:
    description:
      de: Kalibrierfaktor
      en: Calibration factor
    formula: (K_S + dK_D) * M_Sr * M_Xc / (M_Sc * M_Xr) * p_Cr * p_Cc * p

quantities:
  K_S:
    description:
      de: Kalibrierfaktor des Normals
      en: Calibration factor of the standard
    estimate: 0.957
    expanded: 0.011
    k: 2
    source: EA-4/02 M:2022, S6
  dK_D:
    symbol: δK_D
    description:
      de: Drift des Normals
      en: Drift of the standard
    estimate: -0.001
    distribution: rectangular
    half_width: 0.002
    source: EA-4/02 M:2022, S6
  M_Sr:
    description:
      de: Fehlanpassung des Normals bei 50 MHz
      en: Mismatch of the standard at 50 MHz
    estimate: 1
    distribution: u-shaped
    half_width: 2 * 0.02 * 0.02
    source: EA-4/02 M:2022, S6
  M_Sc:
    description:
      de: Fehlanpassung des Normals bei 18 GHz
      en: Mismatch of the standard at 18 GHz
    estimate: 1
    distribution: u-shaped
    half_width: 2 * 0.07 * 0.10
    source: EA-4/02 M:2022, S6
  M_Xr:
    description:
      de: Fehlanpassung des Prüflings bei 50 MHz
      en: Mismatch of the sensor at 50 MHz
    estimate: 1
    distribution: u-shaped
    half_width: 2 * 0.02 * 0.02
    source: EA-4/02 M:2022, S6
  M_Xc:
    description:
      de: Fehlanpassung des Prüflings bei 18 GHz
      en: Mismatch of the sensor at 18 GHz
    estimate: 1
    distribution: u-shaped
    half_width: 2 * 0.07 * 0.12
    source: EA-4/02 M:2022, S6
  p_Cr:
    description:
      de: Linearität und Auflösung bei 50 MHz
      en: Linearity and resolution at 50 MHz
    estimate: 1
    standard: 0.00142
    source: EA-4/02 M:2022, S6
  p_Cc:
    description:
      de: Linearität und Auflösung bei 18 GHz
      en: Linearity and resolution at 18 GHz
    estimate: 1
    standard: 0.000142
    source: EA-4/02 M:2022, S6
  p:
    description:
      de: Beobachtetes Leistungsverhältnis
      en: Observed power ratio
    observations: [0.9772, 0.9671, 0.9836]
    source: EA-4/02 M:2022, S6

results:
  K_X:
    coverage:
      k: 2
    rounding:
      mode: nearest
