"""The objects that the terminal, Excel, HTML, Markdown and CSV views all draw."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Literal, TypeAlias

from budget_engine.formulas.expression import Expr
from budget_engine.language import Language
from budget_engine.propagation.rounding import with_decimals

if TYPE_CHECKING:
    from budget_engine.evaluation.setup_on_grid import Run
    from budget_engine.formulas.units import Unit

Block: TypeAlias = "Heading | Paragraph | Table | Chart"
Figure: TypeAlias = "Plot | Bars"
DASH = "–"


@dataclass(frozen=True)
class Form:
    """How a number is printed. With `trim`, trailing zeros go; `digits` marks a figure rounded to so many.

    `spelled` is a handier way to write this very number, such as 300 kHz for 0.0003 GHz. `words` stand
    for 0 and 1.
    """

    decimals: int
    unit: str = ""
    trim: bool = False
    scientific: bool = False
    percent: bool = False
    digits: int | None = None
    spelled: str = ""
    words: tuple[str, str] | None = None

    @staticmethod
    def significant(value: float, digits: int, unit: str = "", *, trim: bool = False) -> Form:
        if not value or not math.isfinite(value):
            return Form(digits + 2 if trim else digits - 1, unit, trim)
        exponent = math.floor(math.log10(abs(value)))
        if not -6 <= exponent < 12:
            return Form(digits - 1, unit, trim, scientific=True)
        return Form(max(0, digits - 1 - exponent), unit, trim)

    @staticmethod
    def exact(value: float, unit: object = "") -> Form:
        """All the digits of a typed number."""
        return Form.significant(value, 12, str(unit), trim=True)

    @property
    def suffix(self) -> str:
        return " %" if self.percent else "" if not self.unit else "°" if self.unit == "°" else f" {self.unit}"

    def digits_of(self, value: float) -> str:
        if self.scientific:
            mantissa, exponent = f"{value:.{self.decimals}e}".split("e")
            return f"{mantissa.rstrip('0').rstrip('.') if self.trim else mantissa}e{int(exponent)}"
        text = with_decimals(value * 100 if self.percent else value, self.decimals)
        return text.rstrip("0").rstrip(".") if self.trim and "." in text else text


@dataclass(frozen=True)
class Live:
    """What a workbook needs to give a cell its formula: an expression at one point of a run.

    A `guarded` cell says so where the point is out of range or the figure has no value.
    """

    run: Run
    expr: Expr
    index: tuple[int, ...] = ()
    guarded: bool = True


@dataclass(frozen=True)
class Extreme:
    """The least or the greatest of some typed band edges, which may belong to several setups."""

    edges: tuple[Live, ...]
    greatest: bool


@dataclass(frozen=True)
class Sign:
    """Between a parameter and the innermost of some `edges`: < while that is one of the `excluded`, and else ≤."""

    edges: Extreme
    excluded: Extreme


@dataclass(frozen=True)
class Proviso:
    """A live figure holds while no first edge of a pair lies above the second. If one does, it says `otherwise`."""

    ordered: tuple[tuple[Live, Live], ...]
    otherwise: str


@dataclass(frozen=True)
class Typeset:
    """A formula, for the formats that can typeset one. `name` gives the symbol of each name, and `lead` precedes it."""

    expr: Expr
    name: Callable[[str], str]
    lead: str = ""


@dataclass(frozen=True)
class Cell:
    """Text, or a number with its form. `columns` and `rows` span neighbours, which stay in the row as empty cells."""

    text: str = ""
    number: float | None = None
    form: Form | None = None
    live: Live | None = None
    editable: bool = False
    columns: int = 1
    rows: int = 1
    alert: bool = False
    typeset: tuple[str | Typeset, ...] = ()  # says the same as `text`
    extreme: Extreme | None = None
    proviso: Proviso | None = None
    relation: tuple[str | Sign, ...] = ()  # says the same as `text`, also after an edge is edited

    @property
    def numeric(self) -> bool:
        return self.form is not None

    def shown(self, say: Language) -> str:
        if self.number is None or self.form is None:
            return self.text
        if self.form.words:
            return self.form.words[bool(self.number)]
        return self.form.spelled or say.number(self.form.digits_of(self.number)) + self.form.suffix


@dataclass(frozen=True)
class Row:
    """A "group" row starts a new entry, and a "total" or "result" row is set off from those above."""

    cells: Sequence[Cell]
    kind: Literal["head", "body", "group", "total", "result"] = "body"


@dataclass(frozen=True)
class Table:
    """`prose` lists the columns of running text, which wrap, and which a narrow terminal may leave out.

    A table with `rules` is drawn as a grid, with a line to the left of these columns, so that merged cells show.
    """

    rows: Sequence[Row]
    prose: tuple[int, ...] = ()
    rules: tuple[int, ...] = field(default=(), kw_only=True)

    @property
    def width(self) -> int:
        return max(len(row.cells) for row in self.rows)

    def padded(self) -> Iterator[tuple[Row, list[Cell]]]:
        width = self.width
        return ((row, [*row.cells, *[Cell()] * (width - len(row.cells))]) for row in self.rows)

    def unmerged(self) -> Table:
        """A grid for the formats that merge no cells: one row of headings, and each figure wherever it holds."""
        if not self.rules:
            return self
        lines = [cells for _, cells in self.padded()]
        for top, (row, cells) in enumerate(self.padded()):
            for left, cell in enumerate(cells):
                if cell.rows > 1 or cell.columns > 1:
                    single = replace(cell, rows=1, columns=1)
                    width = cell.columns if cell.numeric or row.kind == "head" else 1
                    for line in lines[top : top + cell.rows]:
                        line[left : left + width] = [single] * width
        heads = sum(row.kind == "head" for row in self.rows)
        titles = []
        for column in zip(*lines[:heads], strict=True):
            parts = dict.fromkeys(cell.text for cell in column if cell.text)
            titles.append(replace(column[0], text=": ".join(parts)))
        body = [Row(line, row.kind) for line, row in zip(lines[heads:], self.rows[heads:], strict=True)]
        return Table([Row(titles, "head"), *body], self.prose)


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Paragraph:
    text: str
    alert: bool = False


@dataclass(frozen=True)
class Curve:
    """Positions in a table, as (row, column): the cells along x and along y.

    `errors` are the half-widths around y, drawn as bars or as a `band`. A `limit` is drawn as a dashed line.
    """

    label: str
    x: Sequence[tuple[int, int]]
    y: Sequence[tuple[int, int]]
    errors: Sequence[tuple[int, int]] = ()
    band: bool = False
    limit: bool = False


@dataclass(frozen=True)
class Chart:
    """Charts with a `title` stand in pairs below the tables. One without stands beside its table."""

    table: Table
    curves: Sequence[Curve]
    x_label: str
    y_label: str
    logarithmic: bool = False
    title: str = ""


@dataclass(frozen=True)
class Series:
    """A curve by its numbers. NaN leaves a gap. `errors` are half-widths around y; "band" shades them."""

    label: str
    x: tuple[float, ...]
    y: tuple[float, ...]
    errors: tuple[float, ...] = ()
    style: Literal["line", "points", "band", "limit"] = "line"


@dataclass(frozen=True)
class Plot:
    """A chart that needs no table. With `x_unit`, logarithmic ticks carry their own unit, as in 10 MHz."""

    caption: str
    series: tuple[Series, ...]
    x_label: str
    y_label: str
    logarithmic: bool = False
    x_unit: Unit | None = None
    from_zero: bool = False
    counted: bool = False  # x takes whole numbers only


@dataclass(frozen=True)
class Bars:
    """Named shares, as fractions of one."""

    caption: str
    shares: tuple[tuple[str, float], ...]


@dataclass(frozen=True)
class Sheet:
    """A worksheet, or a chapter in the other formats. `frozen` rows and columns stay in view and repeat in print.

    A format that draws figures shows what `illustrated` gives in place of `blocks`; the others never pay for it.
    """

    name: str
    title: str
    blocks: Sequence[Block]
    frozen: tuple[int, int] | None = None
    repeated: bool = False  # the heading of its first table repeats on each printed page
    illustrated: Callable[[], Iterable[Block | Figure]] | None = None


@dataclass(frozen=True)
class Document:
    """`control` is the footer of each page, `stamp` says what made it, and `banner` is a warning for every page."""

    title: str
    say: Language
    sheets: Sequence[Sheet]
    control: Mapping[str, str] = field(default_factory=dict)
    stamp: str = ""
    banner: str = ""
    editable: bool = False  # its workbook records its cells, so that edits can be found


def head(*titles: str, numeric_from: int | None = None) -> Row:
    """A row of headings; those from the position `numeric_from` on stand over numbers."""
    first = len(titles) if numeric_from is None else numeric_from
    return Row([Cell(title, form=Form(0) if at >= first else None) for at, title in enumerate(titles)], "head")


def texts(*parts: str) -> list[Cell]:
    return [Cell(part) for part in parts]
