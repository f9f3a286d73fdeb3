"""Turns the names and bands of a budget into the steps of a program, and applies the chain rule."""
