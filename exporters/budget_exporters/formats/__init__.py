"""How a document is drawn, one module or folder for each file format."""
