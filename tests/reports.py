"""Read a report back, as its text and the rows of its tables."""

import docx
import openpyxl
import pypdf
from lxml import html

FORMATS = (".docx", ".pdf", ".html", ".xlsx")


def read_back(path):
    """A PDF has no rows. A workbook's numbers are shown as its number formats ask."""
    if path.suffix == ".pdf":
        texts, rows = [page.extract_text() for page in pypdf.PdfReader(path).pages], []
    elif path.suffix == ".html":
        body = html.parse(path).find("body")
        texts = body.itertext()
        rows = [[cell.text_content() for cell in row] for row in body.iter("tr")]
    elif path.suffix == ".docx":
        word = docx.Document(path)
        texts = [paragraph.text for paragraph in word.element.xpath("//w:p")]
        rows = [[cell.text for cell in row.cells] for table in word.tables for row in table.rows]
    else:
        rows = [list(map(_shown, row)) for sheet in openpyxl.load_workbook(path) for row in sheet]
        texts, rows = [cell for row in rows for cell in row], [r for r in rows if len(r) > 1]
    return " ".join(" ".join(texts).split()), rows


def _shown(cell):
    assert cell.data_type != "f"
    if cell.data_type == "n" and cell.value is not None and cell.number_format.startswith("0."):
        return f"{cell.value:.{cell.number_format.count('0') - 1}f}"
    return "" if cell.value is None else str(cell.value)


def row_of(rows, first):
    return next(row for row in rows if row[0] == first)
