format: 1
uses: {other: reflection.yaml}
limits:
  step: {value: 2, unit: mm, example: true}
model:
  sum: a + b
  quotient: V / I
  square: x^2
  length: l + t + w + pooled
  P: P_read * power_ratio(loss) * (1 + used)
  z: ring + disc + c1*conj(c2) + c3/c4
quantities:
  a: {standard: 1}
  b: {standard: 1}
  V: {unit: V, observations: [5.0, 5.2, 4.9, 5.1]}
  I: {unit: mA, observations: [20.0, 20.1, 19.8, 20.3]}
  x: {estimate: 0.01, standard: 0.01}
  l: {distribution: rectangular, between: [99 mm, 101 mm]}
  t: {unit: mm, distribution: trapezoidal, beta: 0.5, half_width: step / 10}
  w: {unit: µm, distribution: student-t, standard: 100, dof: 5}
  pooled: {unit: mm, observations: [0.1, 0.2], pooled_standard_deviation: 0.05, dof: 9}
  P_read: {estimate: 1 mW, distribution: triangular, half_width: 1 % of estimate}
  loss: {unit: dB, standard: 0.02}
  used: {standard: "u(other.Y, f=1[GHz], G=0.1, cable=0)"}
  ring: {distribution: ring, radius: 0.004}
  disc: {distribution: disc, radius: 0.004}
  c1: {estimate: 0.3 - 0.4j, covariance: [[4e-6, 1e-6], [1e-6, 9e-6]]}
  c2: {estimate: "polar(0.8, 40[deg])", standard_abs: 0.002, standard_arg: 0.3 deg}
  c3: {estimate: "complex(0.1, 0.6)", standard_re: 0.001, standard_im: 0.003}
  c4: {estimate: 2j, standard: 0.002}
correlations:
  - {between: [a, b], r: 0.5}
simultaneous: [[V, I]]
