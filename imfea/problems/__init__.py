"""The two kinds of problem, as plain data."""
