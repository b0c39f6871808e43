"""Excel and OpenDocument workbooks, as sheets of text."""

from imfea.formats.workbook.book import Workbook, is_workbook
from imfea.formats.workbook.failures import UNCALCULATED, is_failure, require_value

__all__ = ["UNCALCULATED", "Workbook", "is_failure", "is_workbook", "require_value"]
