format: 1
title:
  de: HF-Reflexionsfaktor, Steckersystem N
  en: RF reflection coefficient, type N connectors
description:
  de: >-
    Betrag und Phase des Reflexionsfaktors eines Eintors am systemfehlerkorrigierten Netzwerkanalysator.
    Die Restfehler gehen nach EA-10/12 als Beträge unbekannter Phase ein.
  en: >-
    Magnitude and phase of the reflection coefficient of a one-port, on an error-corrected network analyser.
    Following EA-10/12, the residual errors enter as magnitudes of unknown phase.
document:
  chapter: XIII.3
  issue: DMS.26
  created:
    de: s. DMS
    en: see DMS
  approved:
    de: s. DMS
    en: see DMS
  language: de

parameters:
  f:
    description:
      de: Frequenz
      en: Frequency
    unit: GHz
    values: [9 kHz, 300 kHz, 10 MHz, 3 GHz, 6 GHz, 10 GHz, 18 GHz]
    default: 3 GHz
  Gamma_M:
    symbol: Γ_M
    description:
      de: Gemessener Betrag |Γ|
      en: Measured magnitude |Γ|
    values: [0.1, 0.5, 0.7, 0.8, 1.0]
    valid: 0 to 1
  phi_M:
    symbol: φ_M
    description:
      de: Gemessener Phasenwinkel
      en: Measured phase angle
    unit: deg
    value: 0
  cable:
    description:
      de: 1 mit Messkabel, 0 direkt am Messtor
      en: 1 with a test cable, 0 directly at the port
    value: 0
    choices: [0, 1]
    per_job: true
    note:
      de: Das Rechenbeispiel XIII.3.5 misst ohne Kabel.
      en: The worked example XIII.3.5 measures without a cable.

measurement:
  f: frequency
  Gamma_M: abs(S11)
  phi_M: arg(S11)

setups:
  8753C+85032F: ../influence_tables/8753c_85032f.yaml
  E8361A+85054B: ../influence_tables/e8361a_85054b.yaml
  ZNC3+85032F: ../influence_tables/znc3_85032f.yaml

model:
  Gamma_X:
    formula: >-
      Gamma_M + D + T*Gamma_M + Gamma_AL + Gamma_M*(Gamma_M^(-L) - 1) + M*Gamma_M^2
      + d_gap + d_noise + d_conn + d_cable + d_temp
    symbol: Γ_X
    description:
      de: Betrag des Reflexionsfaktors
      en: Magnitude of the reflection coefficient
    source: QMH XIII.3.3b
    note:
      de: Das Rechenbeispiel XIII.3.5 druckt u = 0,0024; seine eigenen Zeilen ergeben 0,002747.
      en: The worked example XIII.3.5 prints u = 0.0024; its own rows give 0.002747.
  phi_X:
    formula: phi_M + d_phi_Gamma + d_phi_0 + d_phi_cable
    symbol: φ_X
    description:
      de: Phase des Reflexionsfaktors
      en: Phase of the reflection coefficient
    source: QMH XIII.3.4
    note:
      de: XIII.3.9 nennt für U(φ) nur den Arkussinus. Hier gilt die ganze Bilanz aus XIII.3.4, mit den Untergrenzen.
      en: XIII.3.9 gives U(φ) as the arcsine alone. The whole budget of XIII.3.4 is used here, with the floors.

quantities:
  D:
    description:
      de: Effektive Direktivität
      en: Effective directivity
    distribution: u-shaped
    half_width: a_D
  T:
    description:
      de: Reflexionsgleichlauf
      en: Reflection tracking
    distribution: rectangular
    half_width: a_T
  Gamma_AL:
    symbol: Γ_AL
    description:
      de: Reflexion der Luftleitung
      en: Reflection of the airline
    distribution: u-shaped
    half_width: a_AL
  L:
    description:
      de: Nichtlinearität
      en: Non-linearity
    distribution: rectangular
    half_width: a_L
    note:
      de: Die Ableitung −Γ·ln Γ ist bei 0,1 gleich +0,2303; das QMH druckt −0,231. Es zählt nur der Betrag.
      en: The derivative −Γ·ln Γ is +0.2303 at 0.1, where the manual prints −0.231. Only the magnitude counts.
  M:
    description:
      de: Effektive Quelltoranpassung
      en: Effective source match
    distribution: u-shaped
    half_width: a_M
  d_gap:
    symbol: δΓ_Gap
    description:
      de: Spalt der Innenleiter
      en: Gap between the inner conductors
    distribution: rectangular
    half_width: a_gap
  d_noise:
    symbol: δΓ_Noise
    description:
      de: Rauschen und Auflösung
      en: Noise and resolution
    distribution: normal
    standard: u_noise
  d_conn:
    symbol: δΓ_Conn
    description:
      de: Wiederholbarkeit der Verbindung
      en: Connector repeatability
    distribution: normal
    standard: u_conn
  d_cable:
    symbol: δΓ_Cable
    description:
      de: Kabelbiegung
      en: Cable flexure
    distribution: normal
    standard: cable * u_cable
  d_temp:
    symbol: δΓ_Temp
    description:
      de: Temperatur
      en: Temperature
    distribution: rectangular
    half_width: a_temp
  d_phi_Gamma:
    symbol: δφ_Γ
    description:
      de: Phasenanteil aus U(|Γ|)
      en: Phase share of U(|Γ|)
    unit: deg
    distribution: normal
    expanded: asin(U(Gamma_X) / Gamma_M)
    k: 2
    source: QMH XIII.3.4
  d_phi_0:
    symbol: δφ_0
    description:
      de: Phase des Kalibriersatzes
      en: Phase of the calibration kit
    unit: deg
    distribution: rectangular
    half_width: a_phi_0
  d_phi_cable:
    symbol: δφ_Cable
    description:
      de: Kabelbiegung
      en: Cable flexure
    unit: deg
    distribution: normal
    standard: cable * u_phi_cable

results:
  Gamma_X:
    repeatability: d_conn
  phi_X:
    unit: deg
    floor: U_phi_min
    indeterminate_if: U(Gamma_X) >= Gamma_M
    coverage:
      k: 2
      note:
        de: k = 2 nach XIII.3.4, auch wo der Rechteckanteil des Kalibriersatzes überwiegt.
        en: k = 2 as in XIII.3.4, also where the rectangular term of the kit dominates.
