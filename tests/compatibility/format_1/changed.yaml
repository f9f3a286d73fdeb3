format: 1
extends: imported.yaml
quantities:
  b: {description: b, expanded: 0.4, k: 2}
