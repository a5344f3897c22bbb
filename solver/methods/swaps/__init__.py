"""The compiled swap search."""
