"""Tabu search on the critical path. Ours, not the paper's."""
