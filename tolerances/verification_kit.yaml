format: 1
title:
  de: Prüfung mit einem Verifikationssatz
  en: Check with a verification kit
source: Example figures for the method of VNA-Cal-Kits, 1.3.2
note:
  de: Die Bezugswerte sind die Datensätze der Normale. Die Toleranzen sind Beispiele.
  en: The reference values are the standards' own data files. The tolerances are examples.

checks:
  airline:
    reflection:
      magnitude:
        bands:
          DC to 8 GHz: 0.01
          above 8 GHz to 26.5 GHz: 0.02
    transmission:
      magnitude:
        bands:
          DC to 8 GHz: 0.1 dB
          above 8 GHz to 26.5 GHz: 0.2 dB
      phase:
        bands:
          DC to 8 GHz: 1 deg
          above 8 GHz to 26.5 GHz: 3 deg
    example: true

  beatty:
    reflection:
      magnitude:
        bands:
          DC to 8 GHz: 0.02
          above 8 GHz to 26.5 GHz: 0.04
      phase:
        bands:
          DC to 8 GHz: 4 deg
          above 8 GHz to 26.5 GHz: 8 deg
      phase_above_magnitude: 0.3
    transmission:
      magnitude:
        bands:
          DC to 8 GHz: 0.15 dB
          above 8 GHz to 26.5 GHz: 0.3 dB
      phase:
        bands:
          DC to 8 GHz: 1.5 deg
          above 8 GHz to 26.5 GHz: 4 deg
    example: true

  attenuator_20:
    reflection:
      magnitude:
        bands:
          DC to 8 GHz: 0.01
          above 8 GHz to 26.5 GHz: 0.02
    transmission:
      magnitude:
        bands:
          DC to 8 GHz: 0.1 dB
          above 8 GHz to 26.5 GHz: 0.2 dB
      phase:
        bands:
          DC to 8 GHz: 1 deg
          above 8 GHz to 26.5 GHz: 3 deg
    example: true

  attenuator_40:
    reflection:
      magnitude:
        bands:
          DC to 8 GHz: 0.01
          above 8 GHz to 26.5 GHz: 0.02
    transmission:
      magnitude:
        bands:
          DC to 8 GHz: 0.2 dB
          above 8 GHz to 26.5 GHz: 0.4 dB
      phase:
        bands:
          DC to 8 GHz: 2 deg
          above 8 GHz to 26.5 GHz: 4 deg
    example: true
