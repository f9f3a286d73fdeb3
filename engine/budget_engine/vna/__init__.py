"""Work at the vector network analyser: verification, ripple, kits and error correction."""
