"""Lets our objects show themselves in Jupyter, without their modules knowing of charts."""

from collections.abc import Callable
from typing import ClassVar


class CellValue:
    """Each such class has its words and its picture in `imfea.notebook.values`."""

    html_of: ClassVar[Callable[["CellValue"], str]]  # `imfea/__init__.py` supplies it

    def _repr_html_(self) -> str:
        return CellValue.html_of(self)
