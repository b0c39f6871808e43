"""Island-model evolutionary algorithms on flexible job shop scheduling, and on landscapes.

Names are imported on first use, so that the command line and worker processes start quickly.
"""

import lazy_loader

from imfea.base.cell_value import CellValue as _CellValue

__getattr__, __dir__, _names = lazy_loader.attach_stub(__name__, __file__)
__all__ = [name for name in _names if name != "__version__"]


def _html_of(value: _CellValue) -> str:
    from imfea.notebook.values import html_of

    return html_of(value)


_CellValue.html_of = _html_of
