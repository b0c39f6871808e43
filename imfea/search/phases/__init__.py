"""One module per phase of a generation.

A phase changes `world` in place, under three rules:

1. Whoever evaluates counts it in `world.ledger`. `reproduce` and `work_on_brood` do so themselves.
2. Whoever fills a row other than by an optimiser's own work calls `world.replaced(rows)`, as
   optimisers and rate rules remember things by row. `reproduce` does so for those drawn afresh.
3. A phase that changed the population ends with `world.changed()`. That notes any new best, and
   makes the next `world.ranked()` rank again. Read the ranking only through `world.ranked()`.
"""
