"""Makes DataFrames. pandas is imported on first use, so that a worker process starts sooner."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd


def data_frame(columns: Mapping[str, object]) -> "pd.DataFrame":
    import pandas as pd

    return pd.DataFrame(columns)
