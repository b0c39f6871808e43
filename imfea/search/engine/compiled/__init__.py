"""What compiled code is made with: decorators, their cache, threads, arrays and randomness."""
