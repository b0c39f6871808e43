"""What each exercise of the labs must show."""
