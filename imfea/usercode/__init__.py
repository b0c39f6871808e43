"""Calling, naming and identifying users' functions."""
