"""Other processes, here or on a cluster."""
