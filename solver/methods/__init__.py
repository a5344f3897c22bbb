"""The ways to find the best plan, and what they share."""
