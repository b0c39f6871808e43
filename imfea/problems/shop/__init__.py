"""The problem: instances, schedules, feasibility, bounds and a generator."""
