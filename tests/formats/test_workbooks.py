import io
import re
import zipfile
from pathlib import Path

import openpyxl
import pytest

import imfea
from imfea import InputError
from imfea.formats.workbook import UNCALCULATED, Workbook, is_failure, require_value

MISREAD = Path(__file__).parent / "misread"
NAMESPACES = (
    " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text", "style")
    )
    + ' xmlns:calcext="urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0"'
)
FORMULA = 'table:formula="of:=A1"'


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return content.getvalue()


def cell(shown=None, attributes=""):
    inside = "" if shown is None else f"<text:p>{shown}</text:p>"
    return f"<table:table-cell {attributes}>{inside}</table:table-cell>"


def row(*cells, times=1):
    return (
        f'<table:table-row table:number-rows-repeated="{times}">{"".join(cells)}</table:table-row>'
    )


def table(*rows, attributes='table:name="S"'):
    return f"<table:table {attributes}>{''.join(rows)}</table:table>"


def ods(*tables, styles=""):
    body = f"<office:body><office:spreadsheet>{''.join(tables)}</office:spreadsheet></office:body>"
    xml = f"<office:document-content {NAMESPACES}>{styles}{body}</office:document-content>"
    return zipped({"content.xml": xml})


def xlsx(*sheets, flag="1"):
    """Each sheet is the XML inside the cells of its one row, as (type, XML)."""
    book, content = openpyxl.Workbook(), io.BytesIO()
    for _ in sheets[1:]:
        book.create_sheet()
    book.save(content)
    archive = zipfile.ZipFile(content)
    members = {name: archive.read(name).decode() for name in archive.namelist()}
    members["xl/workbook.xml"] = re.sub(
        'fullCalcOnLoad="1"', f'fullCalcOnLoad="{flag}"', members["xl/workbook.xml"]
    )
    for number, cells in enumerate(sheets, 1):
        xml = "".join(
            f'<c r="{letter}1" t="{kind}">{inside}</c>'
            for letter, (kind, inside) in zip("ABCDEF", cells, strict=False)
        )
        members[f"xl/worksheets/sheet{number}.xml"] = (
            f'<worksheet><sheetData><row r="1">{xml}</row></sheetData></worksheet>'
        )
    return zipped(members)


def rows_of(content):
    return [cells for _, cells in Workbook(content).sheets[0].rows()]


ZERO, THIRTY, TYPED_ZERO = (
    ("n", "<f>X1</f><v>0</v>"),
    ("n", "<f>6*5</f><v>30</v>"),
    ("n", "<v>0</v>"),
)


def test_zeros_stored_for_every_formula_are_not_results():
    assert rows_of(xlsx([ZERO, TYPED_ZERO])) == [[UNCALCULATED, "0"]]
    with pytest.raises(InputError, match=r"row 2.*formula"):
        imfea.read(MISREAD / "never-calculated.xlsx")


def test_an_uncalculated_array_has_no_value_in_any_cell():
    array = ("n", '<f t="array" ref="A1:B1">X1:Y1</f><v>0</v>')
    assert rows_of(xlsx([array, TYPED_ZERO, TYPED_ZERO])) == [[UNCALCULATED, UNCALCULATED, "0"]]


def test_a_calculated_zero_is_a_result():
    assert rows_of(xlsx([ZERO], flag="0")) == [["0"]]
    assert rows_of(xlsx([ZERO, THIRTY])) == [["0", "30"]]
    assert rows_of(xlsx([ZERO], [THIRTY])) == [["0"]]


def test_only_a_doubtful_zero_gets_a_warning():
    assert "recalculated" in Workbook(xlsx([ZERO, THIRTY])).sheets[0].remarks()[0]
    assert not Workbook(xlsx([TYPED_ZERO, THIRTY])).sheets[0].remarks()


def test_an_uncalculated_formula_in_an_ignored_column_does_not_matter(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["job", "machine", "duration", "notes"])
    book.active.append(["A", "Saw", 5, "=1+1"])
    book.save(content := io.BytesIO())
    archive = zipfile.ZipFile(content)
    members = {
        name: re.sub(rb"<v ?/>|<v></v>", b"<v>0</v>", archive.read(name))
        for name in archive.namelist()
    }
    (path := tmp_path / "shop.xlsx").write_bytes(zipped(members))
    assert rows_of(path.read_bytes())[1] == ["A", "Saw", "5", UNCALCULATED]
    with pytest.warns(imfea.InputWarning, match="notes"):
        assert imfea.read(path).jobs == 1


def test_true_and_one_stay_apart():
    cells = [("b", "<v>1</v>"), ("n", "<v>1</v>"), TYPED_ZERO, ("b", "<v>0</v>")]
    assert rows_of(xlsx(cells)) == [["True", "1", "0", "False"]]


@pytest.mark.parametrize("error", ["#N/A", "#DIV/0!", "#SPILL!", "#CALC!", "#WERT!", "Err:502"])
def test_any_error_is_kept_and_refused(error):
    assert rows_of(xlsx([THIRTY, ("e", f"<v>{error}</v>")])) == [["30", error]]
    with pytest.raises(InputError, match=r"row 2.*spreadsheet error"):
        require_value(error, "row 2")


@pytest.mark.parametrize("name", ["#1", "#RUSH!", "Err", ""])
def test_a_name_is_no_error(name):
    assert not is_failure(name)


@pytest.mark.parametrize(
    ("shown", "attributes", "text"),
    [
        ("1,50 €", 'office:value-type="currency" office:value="1.5"', "1.5"),
        ("01:30", 'office:value-type="time" office:time-value="PT25H30M00S"', "25:30:00"),
        ("2 Jan", 'office:value-type="date" office:date-value="2024-01-02"', "2024-01-02"),
        ("WAHR", 'office:value-type="boolean" office:boolean-value="true"', "True"),
        ("Big<text:s/><text:span>S</text:span>aw", "", "Big Saw"),
        ("Saw<office:annotation><text:p>blunt</text:p></office:annotation>", "", "Saw"),
        ("#REF!", f'{FORMULA} office:value-type="float" office:value="0"', "#REF!"),
        ("#ARG!", f'{FORMULA} office:string-value="" calcext:value-type="error"', "#ERROR!"),
        (None, FORMULA, UNCALCULATED),
        ("", f'{FORMULA} office:value-type="float"', UNCALCULATED),
        ("", FORMULA, ""),
    ],
)
def test_ods_cells(shown, attributes, text):
    assert rows_of(ods(table(row(cell(shown, attributes), cell("end"))))) == [[text, "end"]]


def test_ods_errors_are_refused_where_they_are_used():
    with pytest.raises(InputError, match=r"row 2.*#DIV/0!"):
        imfea.read(MISREAD / "error-cell.ods")


def test_a_merged_ods_cell_counts_in_each_cell_that_it_covers():
    merged = cell("30", 'table:number-columns-spanned="2" table:number-rows-spanned="2"')
    covered = "<table:covered-table-cell/>"
    content = ods(table(row(cell("A"), merged, covered), row(cell("B"), covered, covered)))
    assert rows_of(content) == [["A", "30", "30"], ["B", "30", "30"]]
    assert rows_of((MISREAD / "merged.ods").read_bytes())[1] == ["A", "1", "30", "30"]


@pytest.mark.parametrize("name", ["far-corner.ods", "filled-sheet.ods"])
def test_a_vast_ods_sheet_is_refused(name):
    with pytest.raises(InputError, match="too many cells"):
        imfea.read(MISREAD / name)


@pytest.mark.parametrize("attribute", ["repeated", "spanned"])
def test_repeats_and_merges_cannot_fill_memory(attribute):
    wide = cell("1", f'table:number-columns-{attribute}="1000"')
    with pytest.raises(InputError, match="too many filled cells"):
        rows_of(ods(table(row(wide, times=30_000))))


def test_empty_repeats_cost_nothing():
    rest = cell(None, 'table:number-columns-repeated="16383"')
    content = ods(table(row(rest, times=2), row(cell("A"), rest, times=2), row(rest, times=2**20)))
    assert list(Workbook(content).sheets[0].rows()) == [(3, ["A"]), (4, ["A"])]


def test_what_is_hidden_in_one_ods_sheet_says_nothing_of_another():
    styles = (
        '<style:style style:name="away"><style:table-properties table:display="false"/>'
        "</style:style>"
    )
    hidden = f'<table:table-row table:visibility="collapse">{cell("B")}</table:table-row>'
    second = table(hidden, attributes='table:name="Old" table:style-name="away"')
    book = Workbook(ods(table(row(cell("A"))), second, styles=styles))
    assert book.hidden == {"Old"}
    assert [len(sheet.remarks()) for sheet in book.sheets] == [0, 1]
