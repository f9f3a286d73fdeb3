"""The GUM, clause by clause: from the input quantities to the stated U."""
