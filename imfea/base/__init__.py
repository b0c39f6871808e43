"""What every other part needs: errors, limits, paths and words."""
