"""First schedules that are better than random (ours)."""
