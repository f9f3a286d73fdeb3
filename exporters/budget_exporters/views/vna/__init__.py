"""Kits, ripple and verification."""
