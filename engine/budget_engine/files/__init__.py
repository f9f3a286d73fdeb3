"""Reading and writing files: text decoding, located YAML, schemas and typed-in numbers."""
