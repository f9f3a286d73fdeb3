- id: budget-engine-check
  name: Check uncertainty budgets
  description: Refuses a commit that leaves an error in a budget or an influence table.
  entry: budget-engine check --since HEAD .
  language: python
  always_run: true
  pass_filenames: false
  verbose: true
