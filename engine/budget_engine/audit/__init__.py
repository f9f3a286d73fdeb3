"""`check` and `selftest`, which sit above every kind of file."""
