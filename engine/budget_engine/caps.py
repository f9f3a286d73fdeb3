"""The stated limits on input size. Each is far above real use; past it comes a refusal instead of a hang."""

FILE_BYTES = 2_000_000
YAML_DEPTH = 40
YAML_NODES = 200_000  # counted with aliases expanded
INCLUDE_DEPTH = 16
FORMULA_CHARACTERS = 20_000
FORMULA_DEPTH = 40
EXPONENT = 1000  # of a power, nested powers multiplied
DECIMAL_EXPONENT = 300
NUMBER_CHARACTERS = 100
DEFINITION_DEPTH = 40  # a limit that needs a limit that needs a limit …
STEPS = 200_000
GRID_POINTS = 20_000_000
TRIALS = 20_000_000  # at each point
LISTED_POINTS = 200_000  # printed one by one
MEASURED_POINTS = 1_000_000
TOUCHSTONE_BYTES = 100_000_000
REGIONS = 20_000  # ranges between band edges, in an annex or under a claim
WORKBOOK_POINTS = 16_000  # Excel has 16 384 columns
WORKBOOK_FORMULAS = 1_000_000
SHEET_BYTES = 20_000_000  # of a spreadsheet or CSV file that is read
SHEET_UNPACKED_BYTES = 100_000_000
SHEET_CELLS = 2_000_000  # from A1 to the last cell, over all sheets
