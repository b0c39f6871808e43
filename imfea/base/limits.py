"""Sizes past which input is refused. They keep memory bounded and kernels free of overflow."""

from imfea.base.errors import InputError

OPERATIONS = 100_000
OPTIONS = 2_000_000
MACHINES = 5_000
DECIMALS = 6
# In units of the last decimal place. Below 2**53, so times are exact in floats and browsers too.
TOTAL_DURATION = 10**15
FILE_BYTES = 25 * 2**20
UNPACKED_BYTES = 200 * 2**20
VARIABLES = 2_000
ISLANDS = 100
INDIVIDUALS = 100_000
POPULATION_CELLS = 50_000_000


def require_within(amount: int, limit: int, what: str) -> None:
    if amount > limit:
        raise InputError(f"too many {what}: {amount:,} is over the limit of {limit:,}")
