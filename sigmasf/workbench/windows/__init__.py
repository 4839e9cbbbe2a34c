"""The workbench's widgets, on PySide6."""
