"""What holds over whole ranges of the parameters: the range that a setup covers, and the worst case in it."""
