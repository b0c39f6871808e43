"""From a study's rows to its verdict."""
