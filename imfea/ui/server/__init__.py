"""What all visitors share: the pool of work, the host's limits and the first start."""
