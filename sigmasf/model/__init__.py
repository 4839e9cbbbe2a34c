"""The model file: its keys, how it is read, and the checks on it."""
