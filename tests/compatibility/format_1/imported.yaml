# Imported from a spreadsheet. Compare it with the sheet before you rely on it.
format: 1
title: old_sheet.csv

# A sheet has sensitivities and no model, so this is the linear model with the sheet's sensitivities.
# It holds at the sheet's operating point only. Replace it with the real equation.
model:
  y:
    formula: a + b
    source: 'old_sheet.csv: A1'

# One entry for each row. `source` names the cells that the figures come from.
quantities:
  a:
    description: a
    distribution: rectangular
    half_width: 0.3
    source: 'old_sheet.csv: estimate B2, size C2, distribution D2, divisor E2, sensitivity F2'
  b:
    description: b
    expanded: 0.2
    k: 2
    source: 'old_sheet.csv: estimate B3, size C3, distribution D3, divisor E3, sensitivity F3'

# The coverage factor is the sheet's, or 2 where it gives none.
results:
  y:
    coverage:
      k: 2
