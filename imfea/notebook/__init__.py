"""imfea in Jupyter. Only `explorer.py` and its widgets need the `notebook` extra."""
