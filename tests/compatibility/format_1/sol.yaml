format: 1
method: sol
kit: kit.yaml
port: 1
noise: 0.0001
standards:
  short: {measured: raw_short.s2p, definition: short}
  open: {measured: raw_open.s2p, definition: open}
  load: {measured: raw_load.s2p, definition: ideal load, uncertainty: {standard: 0.003}}
