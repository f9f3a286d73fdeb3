"""YAML in which every value keeps its place, and the schemas of our files."""
