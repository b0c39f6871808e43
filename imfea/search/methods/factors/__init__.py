"""Factors, the competitions between them, and the context of the published FEA."""
