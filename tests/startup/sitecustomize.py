"""Python runs this first in every process that the tests start."""

import gc

gc.set_threshold(100_000)  # by default, collections take a large part of the time of imports
