format: 1
certificate:
  number: 0012
  date: 31.03.2026
  issued: 2026-04-01
  laboratory: {name: Example laboratory, city: Example town, country: DE}
  customer: {name: Example customer, city: Example city}
  item: {name: Load, serial: 0001}
  responsible: [Head of laboratory]
  procedure: {de: Verfahren, en: Procedure}
  rule: guard band
  guard_band: 1
  tolerances:
    VSWR:
      upper:
        bands:
          DC to 3 GHz: 1.3
          above 3 GHz to 6 GHz: 1.5
