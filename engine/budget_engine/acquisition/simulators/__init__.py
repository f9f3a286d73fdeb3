"""Instruments played on a loopback socket, for tests and for trying `acquire` without a bench."""
