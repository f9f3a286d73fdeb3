"""Questions that an auditor asks of a budget."""
