"""What was edited in a workbook, and the way from there back into the YAML files."""
