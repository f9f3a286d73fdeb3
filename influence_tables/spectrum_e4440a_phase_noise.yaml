format: 1
extends: spectrum_e4440a.yaml
example: true

limits:
  a_IF:
    symbol: a_IF
    description:
      de: Rauschbandbreite des ZF-Filters
      en: Noise bandwidth of the IF filter
    value: 0.2 dB
  phi_base:
    symbol: φ_0
    description:
      de: Eigenrauschen in 1 Hz, Träger bis 3 GHz
      en: Own noise in 1 Hz, carrier up to 3 GHz
    over: f_offset
    bands:
      1 kHz to below 10 kHz: -105 dBc
      10 kHz to 1 MHz: -120 dBc
  phi_max:
    symbol: φ_max
    description:
      de: Eigenrauschen in 1 Hz
      en: Own noise in 1 Hz
    unit: dBc
    value: phi_base + 20*lg(max(1, f / 3[GHz]))
