"""The live Excel workbook."""
