"""Formula trees, functions, units and calculus. Nothing here knows a budget."""
