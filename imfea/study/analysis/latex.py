"""Tables for pdfLaTeX that need no package, and fit an A4 page at 10 to 12 points.

Widths are in em, and are upper estimates for Computer Modern. Long names wrap. Columns that do not
fit go into another block below, and rows that do not fit go into another float.
"""

import math
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from imfea.study.analysis.tables import MARK, Cell, Table, on_one_line

_PAGE, _LINES = 38.5, 44  # its width and height in the larger of the two sizes of type
_SIZES = {r"\footnotesize": _PAGE, r"\scriptsize": 42.0}
_GAP, _WIDEST_GAP = 0.7, 1.4  # between two columns
_NARROWEST, _WIDEST_HEADING = 6.0, 7.0  # of a column of text, and of a word in a heading
_FLOATS_AT_ONCE = 12  # LaTeX can hold back only a few dozen
_SIGNS = {
    **{sign: "\\" + sign for sign in "&%#_{}$"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    **{"–": "--", "—": "---", "“": "``", "”": "''", "‘": "`", "’": "'", '"': "''"},
    **{"×": r"$\times$", "·": r"$\cdot$", "±": r"$\pm$", "→": r"$\to$", "°": r"$^\circ$"},
    **{"≤": r"$\le$", "≥": r"$\ge$", "…": r"\dots{}", "−": "$-$", MARK: r"$^\dagger$"},
    **{sign: sign for sign in "ßøØæÆœŒłŁı"},
    **dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True)),  # TeX has no names for these
    **{"λ": r"$\lambda$", "Λ": r"$\Lambda$", "ς": r"$\varsigma$"},
}
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0327",
        "`'^~=u.\"rHvdc",
        strict=True,
    )
)
_WIDTHS = {
    **dict.fromkeys(".,:;!'il[]", 0.28),
    **dict.fromkeys(" -fj", 0.34),
    **dict.fromkeys("()rstI", 0.4),
    **dict.fromkeys("cez", 0.45),
    **dict.fromkeys("0123456789–ago" + MARK, 0.505),
    **dict.fromkeys("bdhknpquvxyS", 0.56),
    **dict.fromkeys("wABCDEFHJLNPRTUVXYZ", 0.76),
    **dict.fromkeys("MW—…→", 1.1),
}


def _sign(sign: str) -> str:
    if sign in _SIGNS or sign.isascii():
        return _SIGNS.get(sign, sign)
    base, *marks = list(unicodedata.normalize("NFKD", sign))
    if base != sign and (not marks or marks[-1] in _ACCENTS):
        inner = "".join(map(_sign, unicodedata.normalize("NFC", base + "".join(marks[:-1]))))
        return rf"\{_ACCENTS[marks[-1]]}{{{inner}}}" if marks else inner
    if "α" <= sign.lower() <= "ω":
        name = unicodedata.name(sign).split()[-1]
        return f"$\\{name.title() if sign.isupper() else name.lower()}$"
    # XeLaTeX and LuaLaTeX can set any letter, given a font.
    return rf"\ifdefined\Umathchar {sign}\else[U+{ord(sign):04X}]\fi{{}}"


def _width(text: str) -> float:
    return sum(_WIDTHS.get(one, 6.0 if "[U+" in _sign(one) else 0.85) for one in text)


def escaped(text: str, width: float = _PAGE / 2) -> str:
    """A word that is wider than this may break anywhere."""
    words = unicodedata.normalize("NFC", on_one_line(text)).split()
    return " ".join((r"\hspace{0pt}" * (_width(k) > width)).join(map(_sign, k)) for k in words)


class _Column(NamedTuple):
    heading: str
    cells: list[Cell]
    is_text: bool
    width: float

    def set(self, cell: Cell, place: str = "t") -> str:
        if _cell_width(cell) <= self.width:
            text = escaped(cell.text, math.inf)
        else:
            side = "right" if self.is_text else "left"
            inner = rf"\ragged{side}\strut {escaped(cell.text, self.width)}\strut"
            text = rf"\parbox[{place}]{{{self.width:.2f}em}}{{{inner}}}"
        guard = "{}" * text.startswith(("[", "*"))  # or the end of the last row would read it
        return rf"\textbf{{{text}}}" if cell.is_bold else guard + text

    def lines(self, text: str) -> int:
        return 1 if _width(text) <= self.width else math.ceil(1.3 * _width(text) / self.width)


def _cell_width(cell: Cell) -> float:
    return _width(cell.text) * (1.15 if cell.is_bold else 1)


def _narrowest(heading: str, cells: list[Cell], *, is_text: bool) -> _Column:
    widest = max(map(_cell_width, cells), default=0)
    word = min(max(map(_width, heading.split()), default=0), _WIDEST_HEADING)
    own = min(widest, _NARROWEST) if is_text else widest
    return _Column(heading, cells, is_text, max(own, word))


def _room(columns: list[_Column], page: float) -> float:
    return page - sum(one.width + _GAP for one in columns) + _GAP


def _widened(columns: list[_Column], page: float) -> list[_Column]:
    """The room that is left goes to the cells, and then to the headings."""
    for of_headings in (False, True):
        wanted = [
            max([one.width, *map(_cell_width, [Cell(one.heading)] if of_headings else one.cells)])
            - one.width
            for one in columns
        ]
        share = min(_room(columns, page) / (sum(wanted) or 1), 1.001)
        columns = [
            one._replace(width=one.width + max(share, 0) * more)
            for one, more in zip(columns, wanted, strict=True)
        ]
    return columns


def _blocks(table: Table, page: float) -> list[list[_Column]]:
    """Each repeats the columns that name a row."""
    columns = [
        _narrowest(heading, cells, is_text=heading_at in table.texts)
        for heading_at, (heading, cells) in enumerate(table.columns)
    ]
    keys, blocks = columns[: table.keys], [columns[: table.keys]]
    for column in columns[table.keys :]:
        if _room([*blocks[-1], column], page) < 0 and len(blocks[-1]) > len(keys):
            blocks.append(list(keys))
        blocks[-1].append(column)
    return [_widened(block, page) for block in blocks]


def _tabular(block: list[_Column], rows: list[int], page: float) -> list[str]:
    gap = min(_GAP + _room(block, page) / len(block), _WIDEST_GAP)
    sides = "".join("l" if one.is_text else "r" for one in block)
    heading = " & ".join(one.set(Cell(one.heading), "b") for one in block)
    body = [" & ".join(one.set(one.cells[row]) for one in block) + r" \\" for row in rows]
    opening = [rf"\begin{{tabular}}{{@{{}}{sides}@{{}}}}", r"\hline", rf"{heading} \\", r"\hline"]
    opening.insert(0, rf"\setlength{{\tabcolsep}}{{{gap / 2:.3f}em}}")
    return [*opening, *body, r"\hline", r"\end{tabular}\par\medskip"]


def _floats(table: Table, page: float) -> Iterator[list[str]]:
    """The lines inside each."""
    lines: list[str] = []
    left = _LINES - math.ceil(len(table.caption) / 45)
    for block in _blocks(table, page):
        head, rows = 2 + max(one.lines(one.heading) for one in block), list[int]()
        left -= head
        for row in range(len(block[0].cells)):
            height = max(one.lines(one.cells[row].text) if one.is_text else 1 for one in block)
            if height > left:
                yield [*lines, *(_tabular(block, rows, page) if rows else ())]
                lines, rows, left = [], [], _LINES - 2 - head
            rows.append(row)
            left -= height
        lines += _tabular(block, rows, page)
    yield lines


def latex(table: Table) -> str:
    lines, size = [], min(_SIZES, key=lambda size: len(_blocks(table, _SIZES[size])))
    for at, inside in enumerate(_floats(table, _SIZES[size]) if table.rows else [[]]):
        title = f"{escaped(table.title)}{', continued' * bool(at)}"
        whole = f"{title}." if at else f"{title}. {escaped(table.caption)}"
        lines += [r"\clearpage"] * (at % _FLOATS_AT_ONCE == _FLOATS_AT_ONCE - 1)
        lines += [r"\begin{table}", r"\centering", rf"\caption[{{{title}}}]{{{whole}}}"]
        lines += [rf"\medskip{size}\frenchspacing", *inside]
        lines.append(r"\end{table}")
    return "\n".join([*lines, ""])
