"""Warnings about an evaluation. They change no figure."""
