"""Pictures, drawn from a results folder alone."""
