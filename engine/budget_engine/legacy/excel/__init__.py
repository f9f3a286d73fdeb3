"""Excel formulas: their syntax, and their values with the arithmetic that led to them."""
