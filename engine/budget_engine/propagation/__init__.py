"""From a model to its uncertainty."""
