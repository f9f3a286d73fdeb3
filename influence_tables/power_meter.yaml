format: 1
title:
  de: Grundgerät, Generator und Adapter
  en: Meter, generator and adapter
connector: N

limits:
  Gamma_typical:
    symbol: Γ_G,typ
    description:
      de: Reflexion eines typischen Generators
      en: Reflection of a typical generator
    over: P
    bands:
      0 W to below 100 µW: 0.025 * max(1, sqrt(f / 1[GHz]))
      from 100 µW: 0.05 * max(1, sqrt(f / 1[GHz]))
    source: QMH XIII.1.3.2
    note:
      de: >-
        Der kleinere Wert gilt unter 100 µW, nicht bei 100 µW. Auch er bleibt unter 1 GHz konstant; das QMH
        sagt dies nur vom größeren.
      en: >-
        The smaller figure holds below 100 µW, not at it. It too stays constant below 1 GHz; the manual says
        so only of the larger.
  Gamma_G:
    symbol: Γ_G
    description:
      de: Reflexion des Generators
      en: Reflection of the generator
    over: Gamma_spec
    bands:
      '0': Gamma_typical
      above 0 to 1: Gamma_spec
  Gamma_adapter:
    symbol: Γ_Adapter
    description:
      de: Zusätzliche Reflexion des Adapterpaars
      en: Added reflection of the adapter pair
    value: 0.01 * max(1, sqrt(f / 1[GHz]))
    example: true
  Gamma_L:
    symbol: Γ_L
    description:
      de: Reflexion der Last
      en: Reflection of the load
    value: Gamma_sensor + adapter * Gamma_adapter
  a_mismatch:
    description:
      de: Fehlanpassung
      en: Mismatch
    value: 2 * Gamma_G * Gamma_L
    source: QMH XIII.1.3.2
  a_drift:
    description:
      de: Drift des Kalibrierfaktors
      en: Drift of the calibration factor
    value: max(0.0003 * f / 1[GHz], 0.001, 0.001 + 0.005 * (f / 1[GHz] - 0.1) / 17.9)
    source: QMH XIII.1.2
    note:
      de: >-
        XIII.1.3.2 nennt 0,0003·f/GHz, XIII.1.2 aber 0,1 % bei 100 MHz bis 0,6 % bei 18 GHz. Es gilt der größere
        Wert, mindestens 0,1 %.
      en: >-
        XIII.1.3.2 gives 0.0003·f/GHz, but XIII.1.2 gives 0.1 % at 100 MHz to 0.6 % at 18 GHz. The larger
        is taken, and at least 0.1 %.
  adapter_loss:
    symbol: L_Adapter
    description:
      de: Dämpfung des Adapters bei 1 GHz
      en: Loss of the adapter at 1 GHz
    value: 0.03 dB
    source: QMH XIII.1.3.2
  a_conn:
    description:
      de: Adapter
      en: Adapter
    value: power_ratio(adapter_loss * max(f / 1[GHz], sqrt(f / 1[GHz]))) - 1
    source: QMH XIII.1.3.2
    note:
      de: Das QMH nennt sowohl ∝ f als auch ∝ √f. Es gilt der größere Wert.
      en: The manual gives both ∝ f and ∝ √f. The larger is taken.
  a_GG:
    description:
      de: Abweichung des Grundgeräts
      en: Error of the meter
    value: 0.1 %
    example: true
  u_cal_GG:
    symbol: u_Kal,GG
    description:
      de: Kalibrierung des Grundgeräts
      en: Calibration of the meter
    value: 0.008 %
    source: QMH XIII.1.3.2
    note:
      de: Im Text eine Standardunsicherheit, in der Tabelle durch 2 geteilt. Es gilt der größere Wert.
      en: A standard uncertainty in the text, divided by 2 in the table. The larger is taken.
  w_read:
    description:
      de: Wiederholbarkeit der Ablesung
      en: Repeatability of the reading
    value: 0.05 %
    example: true
  a_digit:
    description:
      de: Halber Ziffernschritt, relativ
      en: Half a digit, relative
    value: 0.05 %
    example: true
