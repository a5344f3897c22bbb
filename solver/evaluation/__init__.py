"""A given plan's cost and worst case, with and without capacities."""
