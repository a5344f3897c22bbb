"""The compiled parts of the capacitated model."""
