"""From a checked model to solved phases."""
