"""One timeline over all of a run's charts. It plays in the browser: app, notebook and report alike."""
