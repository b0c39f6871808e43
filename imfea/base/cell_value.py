"""Lets our objects show themselves in Jupyter, without their modules knowing of charts."""

from importlib import import_module


class CellValue:
    """Each such class has its words and its picture in `imfea.notebook.values`."""

    def _repr_html_(self) -> str:
        return import_module("imfea.notebook.values").html_of(self)
