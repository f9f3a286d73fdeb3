"""Runs a program's steps over a grid with NumPy."""
