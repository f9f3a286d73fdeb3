"""What the words around a table say about its figures."""
