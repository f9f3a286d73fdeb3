format: 1
extends: table_base.yaml
connector: N
note: Made up
limits:
  a_M:
    over: G
    bands:
      0 to below 0.5: 0.004
      0.5 to 1:
        bands:
          up to 6 GHz: 0.002 + 0.001 * f / 1[GHz]
