"""One module per phase of a generation."""
