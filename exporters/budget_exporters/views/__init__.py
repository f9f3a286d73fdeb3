"""What the documents show, as tables that every file format draws alike."""
