format: 1
kit: kit.yaml
checks:
  short:
    standard: short
    reflection: {magnitude: 0.2, phase: 10 deg}
  pad:
    range: 1 GHz to 4 GHz
    expected: {transmission: {magnitude: -1 dB}}
    transmission: {magnitude: 0.5 dB}
