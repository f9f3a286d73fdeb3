"""Measured standards against their certificates and tolerances."""
