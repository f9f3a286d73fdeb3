format: 1
extends: reflection_n.yaml
title:
  de: HF-Reflexionsfaktor, Steckersystem 2,92 mm
  en: RF reflection coefficient, 2.92 mm connectors

parameters:
  f:
    description:
      de: Frequenz
      en: Frequency
    unit: GHz
    values: [10 MHz, 10 GHz, 18 GHz, 26.5 GHz, 40 GHz]
    default: 10 GHz

setups:
  E8361A+02CK10ASL: ../influence_tables/e8361a_02ck10asl.yaml
