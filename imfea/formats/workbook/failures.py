"""Cells that hold no value: spreadsheet errors, and formulas that were never calculated."""

import re

from imfea.base.errors import InputError

UNCALCULATED = "#UNCALCULATED"
# Listed, because a job can be called #RUSH!. Translations are what a CSV export holds.
_ERROR = re.compile(
    r"#[¡¿]?(?:DIV/0|VALUE|REF|NAME|NUM|NULL|SPILL|CALC|FIELD|BLOCKED|CONNECT|BUSY|UNKNOWN"
    r"|EXTERNAL|PYTHON|TIMEOUT|ERROR|WERT|BEZUG|ZAHL|ÜBERLAUF|KALK|VALEUR|NOM|NOMBRE|NUL|VALOR"
    r"|NOME|NÚM|NULO)[!?]|#(?:N/A|N/D|NV|GETTING_DATA)|(?:Err|Fehler|Erro) ?: ?[0-9]{3}"
)


def is_failure(cell: str) -> bool:
    return cell == UNCALCULATED or _ERROR.fullmatch(cell) is not None


def require_value(cell: str, place: str) -> None:
    if cell == UNCALCULATED:
        raise InputError(
            f"{place}: a formula has no value; open the workbook, recalculate it and save it"
        )
    if is_failure(cell):
        raise InputError(f"{place}: {cell} is a spreadsheet error, not a value")


def error_text(shown: str) -> str:
    """For a cell that its file marks as an error, by whatever name."""
    return shown if is_failure(shown) else "#ERROR!"
