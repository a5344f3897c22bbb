"""The one reader of people's own places and costs."""

from solver.files.loading import load_network
from solver.files.source import AmbiguityError, Source

__all__ = ["AmbiguityError", "Source", "load_network"]
