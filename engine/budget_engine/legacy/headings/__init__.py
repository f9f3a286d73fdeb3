"""Finds tables by their headings, where there are no formulas to follow."""
