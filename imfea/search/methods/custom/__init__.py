"""The adapter between the engine's arrays and users' functions, which see only copies."""
