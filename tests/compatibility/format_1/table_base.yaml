format: 1
title: {de: Grundtabelle, en: Base table}
source: Made up
limits:
  a_D:
    symbol: a_D
    description: Directivity
    bands:
      DC bis 3 GHz: 0,003
      über 3 GHz bis 6 GHz: 0.006
  ripple: {value: 0.012, informative: true}
