format: 1
extends: reflection_n.yaml
title:
  de: HF-Reflexionsfaktor an Zweitoren
  en: RF reflection coefficient of two-ports
description:
  de: >-
    Reflexionsfaktor eines Zweitors, dessen zweites Tor mit einer Last oder mit Tor 2 des
    Netzwerkanalysators abgeschlossen ist. Zur Eintorbilanz kommt die Lastanpassung hinzu.
  en: >-
    Reflection coefficient of a two-port whose second port is terminated by a load or by port 2 of the
    network analyser. The load match is added to the one-port budget.

uses:
  one_port: [reflection_n.yaml, reflection_292.yaml]

parameters:
  f:
    description:
      de: Frequenz
      en: Frequency
    unit: GHz
    values: [10 MHz, 3 GHz, 6 GHz, 10 GHz, 18 GHz, 26.5 GHz, 40 GHz]
    default: 3 GHz
  S21:
    symbol: S_21
    description:
      de: Betrag der Transmission
      en: Magnitude of the transmission
    values: [0.1, 0.7, 1.0]
    default: 0.7
    valid: 0 to 1
    note:
      de: Das Messobjekt gilt als reziprok, S12 = S21. Sonst ist der größere der beiden Beträge einzusetzen.
      en: The device is taken as reciprocal, S12 = S21. Otherwise enter the larger of the two magnitudes.
  Gamma_load:
    symbol: Γ_Load
    description:
      de: Gemessene Reflexion der Last an Tor 2
      en: Measured reflection of the load at port 2
    value: 0.05
    valid: 0 to 1
    example: true

measurement:
  S21: max_abs(S21)

setups:
  8753C+85032F: ../influence_tables/8753c_85032f.yaml
  E8361A+85054B: ../influence_tables/e8361a_85054b.yaml
  ZNC3+85032F: ../influence_tables/znc3_85032f.yaml
  E8361A+02CK10ASL: ../influence_tables/e8361a_02ck10asl.yaml

model:
  Gamma_X:
    formula: >-
      Gamma_M + D + T*Gamma_M + Gamma_AL + Gamma_M*(Gamma_M^(-L) - 1) + M*Gamma_M^2
      + (S21^2 + 2*Gamma_M*a_M*S21^2) * Gamma_L + d_gap + d_noise + d_conn + d_cable + d_temp
    symbol: Γ_X
    description:
      de: Betrag des Reflexionsfaktors eines Zweitors
      en: Magnitude of the reflection coefficient of a two-port
    source: QMH XIII.3.6
    note:
      de: >-
        Die Gleichung des QMH hat S12, seine Tabelle S12²; es gilt die Tabelle. M steht auf seiner Grenze, da der
        Schätzwert 0 den Term entfallen ließe. Der Term zählt auch unter |S21| = 0,7.
      en: >-
        The manual's equation has S12 where its table has S12²; the table is used. M is at its limit, since its estimate
        0 would drop the term. The term also counts below |S21| = 0.7.
  phi_X:
    formula: phi_M + d_phi_Gamma + d_phi_0 + d_phi_cable
    symbol: φ_X
    description:
      de: Phase des Reflexionsfaktors eines Zweitors
      en: Phase of the reflection coefficient of a two-port
    source: QMH XIII.3.4
    note:
      de: XIII.3.6 nennt keine Phase. Es gilt die Bilanz aus XIII.3.4 mit dem U(|Γ|) des Zweitors.
      en: XIII.3.6 gives no phase. The budget of XIII.3.4 is used, with the two-port's U(|Γ|).

quantities:
  Gamma_L:
    symbol: Γ_L
    description:
      de: Effektive Lastanpassung
      en: Effective load match
    distribution: u-shaped
    half_width: U(one_port.Gamma_X, Gamma_M=Gamma_load)
    note:
      de: Die Grenze ist das U der Eintormessung bei der Reflexion der Last.
      en: The limit is the one-port U at the reflection of the load.
    source: QMH XIII.3.6

results:
  Gamma_X:
    repeatability: d_conn
    annex:
      over: Gamma_M
  phi_X:
    unit: deg
    floor: U_phi_min
    indeterminate_if: U(Gamma_X) >= Gamma_M
    coverage:
      k: 2
      note:
        de: k = 2 nach XIII.3.4, auch wo der Rechteckanteil des Kalibriersatzes überwiegt.
        en: k = 2 as in XIII.3.4, also where the rectangular term of the kit dominates.
    annex:
      over: Gamma_M
