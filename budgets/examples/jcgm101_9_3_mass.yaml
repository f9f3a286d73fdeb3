# Figures as transcribed in:
#   github.com/unilker/uncertainty core/tests/jcgm101_examples.rs
format: 1
title:
  de: Kalibrierung eines Gewichtstücks von 100 g
  en: Calibration of a weight of 100 g
description:
  de: >-
    Wägung mit Luftauftrieb. Die Dichten tragen in erster Ordnung nichts bei, sodass diese u unterschätzt. Quelle:
    JCGM 101:2008, 9.3. Die Zahlen stammen aus zweiter Hand; das Original wurde nicht eingesehen.
  en: >-
    Weighing with air buoyancy. The densities contribute nothing at first order, which therefore understates u.
    Source: JCGM 101:2008, 9.3. The figures are second-hand; the original was not opened.

limits:
  m_nom:
    description:
      de: Nennwert
      en: Nominal mass
    value: 100 g
  rho_a0:
    symbol: ρ_a0
    description:
      de: Konventionelle Luftdichte
      en: Conventional density of air
    value: 1.2 kg/m^3

model:
  dm:
    symbol: δm
    description:
      de: Abweichung des konventionellen Wägewerts vom Nennwert
      en: Deviation of the conventional mass from nominal
    formula: (m_Rc + dm_Rc) * (1 + (rho_a - rho_a0) * (1 / rho_W - 1 / rho_R)) - m_nom
    unit: mg
  dm_2:
    symbol: δm_2
    description:
      de: Dasselbe mit Gliedern zweiter Ordnung
      en: The same with second-order terms
    formula: dm
    unit: mg

quantities:
  m_Rc:
    description:
      de: Konventioneller Wägewert des Normals
      en: Conventional mass of the reference
    estimate: 100000 mg
    standard: 0.050 mg
    source: JCGM 101:2008, 9.3
  dm_Rc:
    symbol: δm_Rc
    description:
      de: Zulage zum Abgleich
      en: Mass added to balance
    estimate: 1.234 mg
    standard: 0.020 mg
    source: JCGM 101:2008, 9.3
  rho_a:
    symbol: ρ_a
    description:
      de: Luftdichte
      en: Density of the air
    estimate: 1.2
    unit: kg/m^3
    distribution: rectangular
    half_width: 0.1
    source: JCGM 101:2008, 9.3
  rho_W:
    symbol: ρ_W
    description:
      de: Dichte des Gewichtstücks
      en: Density of the weight
    estimate: 8000
    unit: kg/m^3
    distribution: rectangular
    half_width: 1000
    source: JCGM 101:2008, 9.3
  rho_R:
    symbol: ρ_R
    description:
      de: Dichte des Normals
      en: Density of the reference
    estimate: 8000
    unit: kg/m^3
    distribution: rectangular
    half_width: 50
    source: JCGM 101:2008, 9.3

results:
  dm:
    unit: mg
    coverage:
      probability: 95 %
    rounding:
      mode: nearest
  dm_2:
    unit: mg
    coverage:
      probability: 95 %
    second_order: true
    rounding:
      mode: nearest
