"""Many runs: their design, storage and statistics, the paper's experiment, and lessons."""
