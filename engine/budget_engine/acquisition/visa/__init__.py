"""Drivers that read instruments through PyVISA."""
