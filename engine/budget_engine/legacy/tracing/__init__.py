"""Finds the budgets in a workbook by following its formulas."""
