"""Running a study, and storing its rows."""
