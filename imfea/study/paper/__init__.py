"""The paper's experiment, and a verdict on each of its claims."""
