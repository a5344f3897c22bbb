"""The model with capacities, in which demand may be split between sites."""
