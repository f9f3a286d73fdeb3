"""What a budget says: quantities, bands, units, formulas and their derivatives."""
