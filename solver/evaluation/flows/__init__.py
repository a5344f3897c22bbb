"""Compiled evaluation under capacities, where service is a transportation problem."""
