"""The calculation report, from a results folder alone: one content, and a writer per format."""
