"""Flexible job shops as a problem for the engine."""
