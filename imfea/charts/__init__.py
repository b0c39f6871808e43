"""Data in, Altair chart out."""

from imfea.charts.census import ancestry, search_map
from imfea.charts.comparison import distribution, median_convergence, run_lengths, speed_up, sweep
from imfea.charts.core_chart import cores
from imfea.charts.gantt_chart import gantt
from imfea.charts.graph import archipelago, migration
from imfea.charts.matters import what_matters
from imfea.charts.pictures import origins, population
from imfea.charts.rank_chart import ranks
from imfea.charts.shop import factor_map, processing_times
from imfea.charts.takeover_chart import takeover
from imfea.charts.trends import convergence, island_trend

__all__ = [
    "ancestry",
    "archipelago",
    "convergence",
    "cores",
    "distribution",
    "factor_map",
    "gantt",
    "island_trend",
    "median_convergence",
    "migration",
    "origins",
    "population",
    "processing_times",
    "ranks",
    "run_lengths",
    "search_map",
    "speed_up",
    "sweep",
    "takeover",
    "what_matters",
]
