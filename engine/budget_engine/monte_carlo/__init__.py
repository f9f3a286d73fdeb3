"""The Monte Carlo method of JCGM 101."""
