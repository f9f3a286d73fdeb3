format: 1
title:
  de: Spektrumanalysator Agilent E4440A
  en: Agilent E4440A spectrum analyser
note:
  de: Das QMH nennt keine Gerätewerte. Alle sind durch Kalibrierschein oder Datenblatt zu ersetzen.
  en: The manual gives no figures for the instrument. Replace them all from its certificate or data sheet.
example: true

limits:
  a_lin:
    symbol: a_Lin
    description:
      de: Nichtlinearität
      en: Non-linearity
    value: 0.13 dB
  a_flatness:
    symbol: a_Flatness
    description:
      de: Frequenzgang des Analysators
      en: Flatness of the analyser
    bands:
      3 Hz to 3 GHz: 0.4 dB
      above 3 GHz to 13.2 GHz: 1.5 dB
      above 13.2 GHz to 26.5 GHz: 2.0 dB
  a_cable:
    symbol: a_Cable
    description:
      de: Frequenzgang des Kabels
      en: Flatness of the cable
    bands:
      3 Hz to 3 GHz: 0.2 dB
      above 3 GHz to 13.2 GHz: 0.5 dB
      above 13.2 GHz to 26.5 GHz: 0.8 dB
  Gamma_L:
    symbol: Γ_L
    description:
      de: Reflexion des Analysators
      en: Reflection of the analyser
    bands:
      3 Hz to 3 GHz: 0.09
      above 3 GHz to 13.2 GHz: 0.2
      above 13.2 GHz to 26.5 GHz: 0.3
  a_random:
    symbol: a_random
    description:
      de: Zufällige Einflüsse
      en: Random effects
    value: 0.2 dB
