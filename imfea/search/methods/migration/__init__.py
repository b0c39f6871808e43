"""Which islands are linked, who migrates, and at what rate."""
