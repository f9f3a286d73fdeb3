"""Calibration kits and their standards."""
