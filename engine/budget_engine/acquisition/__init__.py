"""Measured data: where it comes from, and its uncertainty by a budget."""
