"""The results of a measurement."""
