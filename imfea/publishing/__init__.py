"""Static pages of runs that were computed beforehand, played by the app's own player."""
