format: 1
parameters:
  f: {unit: GHz, values: [1, 2]}
  Gamma_M: {values: [0.1, 0.5]}
  level: {unit: dBm, values: [-10, 0]}
  cable: {value: 1}
model:
  Y: Gamma_M + d
quantities:
  d: {standard: "0.001 * cable * (Gamma_M + f / 1[GHz])"}
results:
  Y: {stated_as: relative}
