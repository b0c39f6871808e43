"""One timeline over a run's charts, played in the browser: in the app, a notebook or a report."""
