format: 1
title: Two ports
method: uosm
kit: kit.yaml
isolation: raw_load.s2p
switch_terms: {forward: acquired.s1p, reverse: again.s1p}
standards:
  short: {measured: {port1: raw_short.s2p, port2: raw_short.s2p}, definition: {port1: short, port2: short}}
  open: {measured: raw_open.s2p, definition: open}
  load: {measured: raw_load.s2p, definition: load}
  adapter: {role: thru, measured: raw_thru.s2p, delay: 10 ps}
