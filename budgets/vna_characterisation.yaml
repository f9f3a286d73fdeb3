format: 1
title:
  de: Bestimmung der Restfehler eines Netzwerkanalysators
  en: Determining the residual errors of a network analyser
description:
  de: >-
    Unsicherheit, mit der der halbe Ripple an einer Luftleitung und die Nichtlinearität an kaskadierten
    Dämpfungsgliedern bestimmt werden.
  en: The uncertainty with which half the ripple is found on an airline, and the non-linearity on cascaded attenuators.
document:
  chapter: XIII.3
  issue: DMS.26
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
      de: Frequenz
      en: Frequency
    unit: GHz
    values: [10 MHz, 6 GHz, 18 GHz]
    default: 6 GHz

setups:
  N: ../influence_tables/vna_standards.yaml

model:
  half_ripple:
    formula: d_airline + d_noise + d_nominal
    symbol: δ_Ripple/2
    description:
      de: Abweichung des halben Ripples
      en: Error of half the ripple
    source: QMH XIII.3.3
  linearity:
    formula: d_att_1 + d_att_2 + d_att_3 + d_trace + d_cable + d_cascade
    symbol: δ_Linearity
    description:
      de: Abweichung der Nichtlinearität
      en: Error of the non-linearity
    source: QMH XIII.3.3
    note:
      de: Die volle Quadratsumme, nicht die Näherung aus den Dämpfungsgliedern allein.
      en: The full root sum of squares, not the approximation from the attenuators alone.

quantities:
  d_airline:
    symbol: δΓ_Airline
    description:
      de: Kalibrierung der Luftleitung
      en: Calibration of the airline
    distribution: normal
    expanded: U_airline
    k: 2
  d_noise:
    symbol: δΓ_Noise
    description:
      de: Anzeigerauschen
      en: Trace noise
    distribution: normal
    expanded: U_noise
    k: 2
  d_nominal:
    symbol: δΓ_nominal
    description:
      de: Abweichung der Luftleitung von 50 Ω
      en: Deviation of the airline from 50 Ω
    distribution: normal
    expanded: Gamma_nominal
    k: 2
    note:
      de: Das QMH addiert sie wie eine erweiterte Unsicherheit.
      en: The manual adds it like an expanded uncertainty.
  d_att_1:
    symbol: δA_1
    description:
      de: Dämpfungsglied 1
      en: Attenuator 1
    unit: dB
    distribution: normal
    expanded: U_att_1
    k: 2
  d_att_2:
    symbol: δA_2
    description:
      de: Dämpfungsglied 2
      en: Attenuator 2
    unit: dB
    distribution: normal
    expanded: U_att_2
    k: 2
  d_att_3:
    symbol: δA_3
    description:
      de: Dämpfungsglied 3
      en: Attenuator 3
    unit: dB
    distribution: normal
    expanded: U_att_3
    k: 2
  d_trace:
    symbol: δA_Noise
    description:
      de: Anzeigerauschen
      en: Trace noise
    unit: dB
    distribution: normal
    expanded: U_trace
    k: 2
  d_cable:
    symbol: δA_Cable
    description:
      de: Kabelbiegung
      en: Cable flexure
    unit: dB
    distribution: normal
    expanded: U_cable
    k: 2
  d_cascade:
    symbol: δA_ΔΓ
    description:
      de: Reflexionsänderung beim Kaskadieren
      en: Change of reflection on cascading
    unit: dB
    distribution: normal
    expanded: U_cascade
    k: 2

results:
  half_ripple:
    floor: U_airline + Gamma_nominal
    note:
      de: XIII.3.3 gibt U als Quadratsumme und als einfache Summe an. Angegeben wird der größere Wert.
      en: XIII.3.3 gives U as a root sum of squares and as a plain sum. The larger is stated.
    annex: false
  linearity:
    unit: dB
    annex: false
