"""One run: solving, resuming, saving."""
