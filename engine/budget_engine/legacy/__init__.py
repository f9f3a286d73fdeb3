"""Turns the budget tables and tables of limits in old spreadsheets into YAML."""
