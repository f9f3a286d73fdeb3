"""The cells of a sheet, each with its place and what it shows."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

from budget_engine import caps
from budget_engine.errors import Place, refusal, shortened

_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[[^\]]*\]|[_*].')
_FIGURE = re.compile(r"[-+−±]? ?(\d[\d.,]{0,99}(?:[eE][-+]?\d+)?)(?: ?[^\d.,:/ -]|$)")


@dataclass(frozen=True, slots=True)
class Cell:
    """`value` is the stored number, if the cell holds one; every CSV cell is text. Rows and columns count from 0.

    `text` has all the digits of a number, the trailing zeros of its format, and ` %` if it is shown in per cent.
    """

    place: Place
    row: int
    column: int
    text: str = ""
    value: float | None = None
    formula: str = ""
    number_format: str = ""
    error: str = ""
    stored: bool = True
    comment: str = ""

    @property
    def empty(self) -> bool:
        return self.stored and not (self.text or self.error)

    def read(self) -> str:
        """The text of a cell that is needed."""
        if self.error:
            raise refusal(f"the cell holds the error {self.error}", self.place, "Correct it and save the file.")
        if not self.stored:
            fix = "Open the file in Excel or LibreOffice and save it, which stores the values."
            raise refusal(f"the formula {shortened(self.formula)} has no stored value", self.place, fix)
        return self.text

    def check_no_date(self) -> None:
        """A spreadsheet turns 1.5 into the first of May, which would be read as a difference or a fraction."""
        if re.fullmatch(r"\d{4}-\d\d-\d\d( [\d:]+)?|\d\d?([./])\d\d?\2\d{4}", self.text):
            raise refusal(f"{self.text} is a date", self.place, "Format the cell as a number, and type it again.")


@dataclass(frozen=True)
class Sheet:
    """`rows` form a rectangle from A1. `merged` leads from each position in a merged range to its first cell.

    `margins` are the texts in the header and the footer of the printed page.
    """

    name: str
    rows: Sequence[Sequence[Cell]]
    merged: Mapping[tuple[int, int], tuple[int, int]]
    separator: str = ""
    margins: Sequence[tuple[Place, str]] = ()

    def check_spare(self, cell: Cell) -> None:
        """Digits where no number belongs, in a row of whole numbers, are what unquoted decimal commas leave."""
        if self.separator == "," and cell.column and cell.text.isdecimal():
            row = self.rows[cell.row]
            whole = re.fullmatch(r"[-+−]?\d+", row[cell.column - 1].text)
            if whole and not any(re.match(r"[-+−]?\d+[.,]\d", other.text) for other in row):
                fix = "With decimal commas, separate the columns by `;`."
                raise refusal("commas may part both the columns and the decimals of this row", cell.place, fix)

    def showing(self, cell: Cell) -> Cell:
        """The cell whose content appears at this one's position."""
        row, column = self.merged.get((cell.row, cell.column), (cell.row, cell.column))
        return self.rows[row][column]


def check_decimal_signs(cells: Iterable[Cell]) -> None:
    """1.000 may be a thousand among decimal commas, or below 500 in its column. The same holds for 1,000."""
    texts = [(cell, match[1]) for cell in cells if (match := _FIGURE.match(cell.text))]
    typed = [(cell, text) for cell, text in texts if cell.value is None]
    for sign, other in (".,", ",."):
        grouped = re.compile(rf"[1-9]\d{{0,2}}[{sign}]\d{{3}}")
        doubtful = [cell for cell, text in typed if grouped.fullmatch(text)]
        against = re.compile(rf"[\d{sign}]*[{other}]\d+(e.*)?|\d+([{sign}]\d{{3}}){{2,}}", re.IGNORECASE)
        if doubtful and not any(against.fullmatch(text) for _, text in typed):
            settled = any(sign in text and not grouped.fullmatch(text) for _, text in typed)
            whole = {cell.column for cell, text in texts if re.fullmatch(r"[1-9]\d\d?", text)}
            doubtful = [cell for cell in doubtful if not settled and cell.column in whole and cell.text.endswith("0")]
        if doubtful:
            cause = f"{shortened(doubtful[0].text)} may be a decimal or have a thousands separator"
            raise refusal(cause, doubtful[0].place, "Save the table with one decimal sign and no thousands separator.")


def address(row: int, column: int) -> str:
    """`B3` for row 2 and column 1."""
    letters, rest = "", column + 1
    while rest:
        rest, letter = divmod(rest - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return f"{letters}{row + 1}"


def number_text(value: float, number_format: str) -> str:
    """A number with the trailing zeros of its format. No digit is dropped, and per cent is scaled once."""
    digits = _LITERAL.sub("", number_format.split(";")[0])
    number = Decimal(f"{value:.15g}").scaleb(2 * ("%" in digits)).normalize()
    zeros = re.search(r"\.(0+)", digits)
    decimals = (len(zeros[1]) if zeros else 0) - (number.adjusted() if re.search("[Ee][-+]", digits) else 0)
    return f"{number:.{max(decimals, -int(number.as_tuple().exponent), 0)}f}" + " %" * ("%" in digits)


def format_suffix(number_format: str) -> str:
    """The words that a format puts after the number, which are mostly its unit: `0.0 "GHz"`."""
    section = number_format.split(";")[0]
    marked = _LITERAL.sub(lambda match: "\0" * len(match[0]), section)
    last = max((match.end() for match in re.finditer("[0#?%]|General", marked)), default=len(section))
    return _LITERAL.sub(lambda match: match[1] or match[2] or "", section[last:]).strip()


def is_percentage(number_format: str) -> bool:
    """Whether a format shows the hundredfold. A % within quotes or after a backslash is only text."""
    return "%" in re.sub(r'"[^"]*"|\\.', "", number_format)


def within_cap(cells: int, name: str) -> int:
    if cells > caps.SHEET_CELLS:
        fix = "Copy the table into a new file."
        raise refusal(f"the sheets span more than the limit of {caps.SHEET_CELLS} cells", Place(name), fix)
    return cells
