"""The promised JSON shapes, one module for each command."""
