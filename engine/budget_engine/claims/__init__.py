"""Stated uncertainties against computed ones."""
