# u(sum) = √(1 + 1 + 2 · 0.5) = 1.732051.
format: 1
extends: methods_base.yaml
results:
  sum: {rounding: {decimals: 1, mode: nearest}}
  quotient: {unit: Ω, coverage: {probability: 95 %}}
  square: {second_order: true, upper_bound_if: square < 1, rounding: {digits: 1}}
  length: {unit: mm, coverage: {probability: 0.95, method: dominant}}
  P: {stated_as: dB, ratio: power}
  z: {}
