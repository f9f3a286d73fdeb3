format: 1
title:
  de: Agilent E8361A mit Kalibriersatz 03CK10ASL
  en: Agilent E8361A with kit 03CK10ASL
connector: 3.5 mm
source: QMH XIII.3.8
note:
  de: Die Tabelle des QMH nennt auch den 8722D, hat aber nur eine Zahlenspalte. Sie passt zu den Ergebnissen des E8361A.
  en: The manual's table also names the 8722D, but has one column of figures. It fits the results of the E8361A.

limits:
  U_BN:
    symbol: U_BN
    description:
      de: Erweiterte Unsicherheit des Kontrollnormals
      en: Expanded uncertainty of the verification standard
    bands:
      10 MHz to 2 GHz: 0.006
      above 2 GHz to 26.5 GHz: 0.007
  Delta:
    symbol: Δ_NWA
    description:
      de: Größte Differenz zum Referenzwert
      en: Largest difference from the reference value
    bands:
      10 MHz to 2 GHz: 0.002
      above 2 GHz to 10 GHz: 0.005
      above 10 GHz to 18 GHz: 0.010
      above 18 GHz to 26.5 GHz: 0.011
