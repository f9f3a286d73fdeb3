# At 1 GHz and G = 0.1: u² = 0.003²/2 + (0.01 · 0.004)²/3 + 0.001², so U = 0.004691.
format: 1
title: Reflection
description: Made up
document: {chapter: 1, issue: 1.10, created: A, approved: B, language: en}
impedance: 50 Ω
parameters:
  f: {unit: GHz, range: {from: 1 GHz, to: 4 GHz, points: 2, spacing: log}, default: 1 GHz}
  G: {values: [0.1, 0.8], valid: 0 to 1}
  p: {unit: Grad, value: 0}
  cable: {value: 0, choices: [0, 1], per_job: true}
measurement: {f: frequency, G: abs(S11), p: arg(S11)}
setups: {A: table.yaml}
model:
  Y: {formula: G + D + M*G^2 + R + cable*C, symbol: Γ_X}
  phi: p + d_phi
quantities:
  D: {distribution: U-förmig, half_width: a_D}
  M: {distribution: Rechteck, half_width: a_M}
  R: {standard: 1e-3}
  C: {expanded: 0.002, k: 2}
  d_phi: {unit: deg, expanded: asin(U(Y) / G), k: 2}
results:
  Y:
    repeatability: R
    coverage: {k: 2, note: By convention}
  phi: {unit: deg, floor: 1.3 deg, indeterminate_if: U(Y) >= G, annex: false}
