"""Many cases made from one: their plan, where they run, and their table."""
