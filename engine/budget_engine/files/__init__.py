"""Bytes, text, numbers and paths. Nothing here knows a budget."""
