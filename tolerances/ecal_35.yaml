format: 1
title:
  de: Prüfung einer elektronischen Kalibriereinheit, 3,5 mm
  en: Check of an electronic calibration unit, 3.5 mm
source: VNA-Cal-Kits, 1.3.1
note:
  de: >-
    Die Quelle nennt 2° bis 4° und 0,02 bis 0,06 je nach Bereich bis 20 GHz oder 26,5 GHz; die Zuordnung zu den
    Bändern ist angenommen. Maßgeblich ist das Datenblatt der Einheit.
  en: >-
    The source gives 2° to 4° and 0.02 to 0.06 for ranges up to 20 GHz or 26.5 GHz; which band takes which is assumed.
    The unit's data sheet has the last word.
kit: ../kits/keysight_35.yaml

checks:
  open:
    standard: open
    reflection:
      phase:
        bands:
          DC to 20 GHz: 2 deg
          above 20 GHz to 26.5 GHz: 4 deg
    example: true

  short:
    standard: short
    reflection:
      magnitude:
        bands:
          DC to 20 GHz: 0.02
          above 20 GHz to 26.5 GHz: 0.06
      phase:
        bands:
          DC to 20 GHz: 2 deg
          above 20 GHz to 26.5 GHz: 4 deg
    example: true

  load:
    range: DC to 26.5 GHz
    reflection:
      magnitude: 0.008
    note:
      de: Die Bezugswerte der Breitbandlast werden vorher nach einer Kalibrierung mit Schiebelast gemessen.
      en: The broadband load's reference values are measured beforehand, after a calibration with a sliding load.

  thru:
    range: DC to 26.5 GHz
    expected:
      transmission:
        magnitude: 0 dB
        phase: 0 deg
    transmission:
      magnitude: 0.1 dB
      phase: 1 deg
    note:
      de: Nach einem Adaptertausch kommen 1° bis 2,5° hinzu, die hier nicht enthalten sind.
      en: Swapping an adapter adds 1° to 2.5°, which are not included here.
