"""What an evaluation and a simulation hand to their caller."""
