"""The annex, the differences between versions, and the self-test."""
