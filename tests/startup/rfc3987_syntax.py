"""Hides an optional checker that JupyterLab brings. It adds seconds to every import of Altair."""

raise ImportError
