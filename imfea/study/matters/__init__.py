"""Which setting matters? Each is varied alone, and then combinations of values race."""
