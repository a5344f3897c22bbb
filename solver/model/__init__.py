"""The instance, its parameters and the results."""
