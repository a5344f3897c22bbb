"""The one reader of people's own places, sites and costs."""

from solver.files.loading import answered, load_network
from solver.files.source import AmbiguityError, Source

__all__ = ["AmbiguityError", "Source", "answered", "load_network"]
