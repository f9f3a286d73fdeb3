"""Error correction of raw S-parameters, with its uncertainty."""
