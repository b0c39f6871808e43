"""The solver: one engine, whose settings make every algorithm. Start reading at loop.py."""
