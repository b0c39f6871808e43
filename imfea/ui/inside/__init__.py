"""The page Inside a generation."""
