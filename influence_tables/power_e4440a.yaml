format: 1
extends: power_n5531s.yaml
title:
  de: Empfänger E4440A, bezogen auf einen thermischen Sensor
  en: Receiver E4440A, referred to a thermal sensor
connector: N

limits:
  Gamma_L2:
    symbol: Γ_L2
    description:
      de: Reflexion des Empfängereingangs
      en: Reflection of the receiver input
    bands:
      100 kHz to below 50 MHz: 0.02
    source: QMH XIII.1.3.2
    note:
      de: Nur unter 50 MHz angegeben; dort endet dieser Aufbau.
      en: Given only below 50 MHz, where this setup therefore ends.
