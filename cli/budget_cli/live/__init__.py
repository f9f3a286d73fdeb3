"""The server behind `preview`."""
