"""Documents as one self-contained page."""
