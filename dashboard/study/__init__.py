"""What a planner is working on, and the jobs that solve it."""
