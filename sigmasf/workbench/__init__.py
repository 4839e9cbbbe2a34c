"""The desktop program. Only its `windows` package loads Qt."""
