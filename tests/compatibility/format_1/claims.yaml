format: 1
kind: scope
budget: reflection.yaml
setup: A
result: Y
conditions: {cable: 0}
claims:
  - at: {f: 1 GHz to 3 GHz, G: 0 to 1}
    U: 0.005 + 0.004*G**2
  - rows: f
    columns:
      G: [0 to 0.5, above 0.5 to 1]
    U:
      above 3 GHz to 6 GHz: [0.008, '-']
