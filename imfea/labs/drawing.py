"""Pictures for the labs."""

import altair as alt
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from imfea.notebook.stills import pictures
from imfea.teaching.labs.tours import CITIES


def draw_tour(tour: ArrayLike, cities: ArrayLike = CITIES) -> None:
    """Show the closed tour that visits the cities in this order."""
    from IPython.display import display

    order = np.append(tour, np.asarray(tour)[0])
    x, y = np.asarray(cities)[order].T
    table = pd.DataFrame({"x": x, "y": y, "city": order, "stop": range(len(order))})
    base = alt.Chart(table).encode(x="x:Q", y="y:Q")
    names = base.mark_text(dy=-9).encode(text="city:N")
    chart = base.mark_line(point=True).encode(order="stop:Q") + names
    still = pictures([chart.properties(width=320, height=320, description="A tour of the cities.")])
    display({"text/html": still, "text/plain": str(order.tolist())}, raw=True)
