format: 1
title:
  de: Agilent 8722D mit Kalibriersatz 85032F
  en: Agilent 8722D with kit 85032F
connector: N
source: QMH XIII.3.8

limits:
  U_BN:
    symbol: U_BN
    description:
      de: Erweiterte Unsicherheit des Kontrollnormals
      en: Expanded uncertainty of the verification standard
    bands:
      10 MHz to 5 GHz: 0.0038
      above 5 GHz to 18 GHz: 0.0047
  Delta:
    symbol: Δ_NWA
    description:
      de: Größte Differenz zum Referenzwert
      en: Largest difference from the reference value
    bands:
      10 MHz to 5 GHz: 0.0043
      above 5 GHz to 10 GHz: 0.019
      above 10 GHz to 18 GHz: 0.015
    note:
      de: XIII.3.9 druckt bei 6 GHz U = 0,007; diese Grenzen ergeben 0,022. Es gelten die Grenzen.
      en: XIII.3.9 prints U = 0.007 at 6 GHz, where these limits give 0.022. The limits are used.
