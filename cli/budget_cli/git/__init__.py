"""What git calls: the diff driver and the commit hook."""
