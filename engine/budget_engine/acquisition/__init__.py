"""Where readings come from: files and instruments."""
