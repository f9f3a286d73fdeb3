"""Finds budget tables by their headings, and sorts their rows into inputs and totals."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import pairwise

from budget_engine.errors import BudgetEngineError, Problem, refusal, shortened, warning
from budget_engine.files.sheets.cells import Cell, Sheet, address, check_decimal_signs
from budget_engine.formulas.units import parse_unit
from budget_engine.legacy.cell_values import blank, plain, where
from budget_engine.model.distributions import named_distribution

ROLES = {
    "share": r"anteil|share|index|%contribution|percent|relativecontribution$|contribution%$",
    "contribution": r"(rel|relativer?)?((mess)?unsicherheits|uncertainty)?(beitrag|contribution)|uiy?$",
    "sensitivity": r"(rel|relative)?(sensitivit|empfindlichkeit)|ci?$",
    "standard": r"(rel|relative)?(standard|std)(mess)?(uns|unc)|uxi$|unsicherheit(uxi)?$",
    "distribution": r"(wahrscheinlichkeits|probability|prob)?(verteilung|dist)",
    "divisor": r"teiler|divisor|div$",
    "weight": r"gewicht|weight",
    "size": r"halbbreite|halbweite|halfwidth|semirange|grenzwert|limits?$|a$|estimatedvalue",
    "estimate": r"schätzwert|estimate|xi$",
    "value": r"value|wert$|uncertainty$",
    "variance": r"varianz|variance|formula$|formel$",
    "dof": r"freiheitsgrad|degreesoffreedom|df$|dof$|[νv](i|eff)",
    "unit": r"units?$|einheit",
    "name": r"(eingangs|einfluss)?grösse|(input)?quantity|symbol|formelzeichen|component$|komponente",
    "description": r"beschreibung|bezeichnung|(component)?description|(uncertainty)?source|(unsicherheits)?quelle",
    "note": r"notes?$|bemerkung|anmerkung|remark|comment|kommentar",
    "ignore": r"typ|nr$|no$|number$|pos$",
}
SIZES = ("size", "standard", "variance")
_TOTALS = {
    "correlations": r"^Σ cov",
    "second_order": r"^Σ II",
    "other": r"^U_?dB|^[νv]_?eff|(?i:effe[ck]tive (deg|frei)|upper bound|obergrenze)",
    "floor": r"^U_?min\b",
    "stated": r"(?i:stated unc|angegebene mess)",
    "k": r"^k\b|(?i:^(coverage factor|erweiterungsfaktor))",
    "expanded": r"^[UW] ?\(|^U( |$)|(?i:expanded|erweiterte|^erw\.)",
    "combined": r"^u_?c\b|(?i:com?bi?ned|kombinierte|gesamt|\b(sub)?total\b|\brss\b|^summe|\bergebnis\b|\bresult\b)",
}
_NUMERIC = re.compile(r"[-+±−]? ?[.,]?\d|[=√(]")


@dataclass(frozen=True)
class Row:
    label: str
    cells: Mapping[str, Cell]
    line: Sequence[Cell]


@dataclass
class Table:
    sheet: Sheet
    heading: Cell
    units: Mapping[str, str]
    relative: bool
    title: str = ""
    rows: list[Row] = field(default_factory=list)
    totals: list[tuple[str, Row]] = field(default_factory=list)


def numeric(cell: Cell) -> bool:
    return bool(cell.value is not None or cell.error or not cell.stored or _NUMERIC.match(cell.text))


@lru_cache(maxsize=65_536)
def role_and_unit(text: str) -> tuple[str, str]:
    """The role of a column, and the unit in its heading."""
    text, unit = plain(text[:200]), ""
    if match := re.search(r"(?:[(\[]|\bin |/ ?)±? ?([^()\[\] ]+)[)\]]?$", text):
        with suppress(BudgetEngineError):
            parse_unit(match[1])
            if match[1] != "y":
                text, unit = text[: match.start()], match[1]
    word = re.sub(r"[^\w%]|_", "", text.casefold())
    return next((role for role, pattern in ROLES.items() if re.match(pattern, word)), ""), unit


def _columns(sheet: Sheet, line: Sequence[Cell], given: Mapping[str, str]) -> dict[str, tuple[Cell, str]]:
    if any(cell.value is not None for cell in line):
        return {}
    headed = [(cell, *role_and_unit(cell.text)) for cell in line if cell.text]
    if sum(bool(role) for _, role, _ in headed) < 2 or any(re.fullmatch(r"[-\d.,]+", cell.text) for cell in line):
        return {}
    found: dict[str, tuple[Cell, str]] = {}
    twice = []
    for cell, guessed, unit in headed:
        role = given.get(address(0, cell.column)[:-1], guessed)
        role = "description" if role == "name" and role in found else role
        if role in found and role in (*SIZES, "value", "divisor", "sensitivity"):
            twice.append((cell, found[role][0], role))
        found.setdefault(role or f"?{cell.column}", (cell, unit))
    if "value" in found:
        is_estimate = "size" in found or ("standard" in found and not {"divisor", "weight", "estimate"} & set(found))
        found.setdefault("estimate" if is_estimate else "size", found.pop("value"))
    elif "size" not in found and "estimate" in found and "divisor" in found:
        found["size"] = found.pop("estimate")
    if not {"name", "description"} & set(found) or not set(SIZES) & set(found) or len(found) < 3:
        return {}
    if headed[0][0].text == "Parameter" and len(found) == 3 and "description" in found:
        return {}  # conditions, not uncertainties
    if twice:
        cell, other, role = twice[0]
        fix = f"Say which one does not count, as in --column {address(0, cell.column)[:-1]}=ignore."
        raise refusal(f"this column and {where(other)} both hold the {role}", cell.place, fix)
    weighted = "contribution" not in found and {"size", "standard", "sensitivity"} <= set(found)
    if weighted and found["standard"][0].column > found["sensitivity"][0].column:
        found["contribution"] = found.pop("standard")
    return found


def rows_under_headings_of(sheet: Sheet, terms: Collection[int]) -> set[int]:
    """From each row of headings that the rows `terms` follow, down to the next headings."""
    starts = [number for number, line in enumerate(sheet.rows) if _is_headings(sheet, line)]
    rows: set[int] = set()
    for start, end in pairwise([*starts, len(sheet.rows)]):
        first = min((row for row in terms if row > start), default=None)
        if first is None or any(start < other < first for other in starts):
            continue
        # Two rows of figures before the first term may be the table that the headings belong to.
        if sum(any(cell.value is not None for cell in line) for line in sheet.rows[start:first]) < 2:
            rows.update(range(start, end))
    return rows


def _is_headings(sheet: Sheet, line: Sequence[Cell]) -> bool:
    try:
        return bool(_columns(sheet, line, {}))
    except BudgetEngineError:
        return True


def _kind(row: Row, closed: bool) -> str:
    cells = row.cells
    words = " ".join(
        plain(cell.text) for cell in row.line if cell.text and not numeric(cell) and cell is not cells.get("note")
    )
    total = next((kind for kind, pattern in _TOTALS.items() if re.search(pattern, words)), "")
    sized = any(role in cells and numeric(cells[role]) for role in SIZES)
    spread = "distribution" in cells and named_distribution(cells["distribution"].text) is not None
    weighed = any(role in cells and numeric(cells[role]) for role in ("divisor", "weight", "sensitivity"))
    if not spread and re.fullmatch(r"(?i)(total|sum|summe|gesamt):?", row.label) and any(map(numeric, row.line)):
        return "combined"
    if sized and (weighed or spread) and ("size" in cells or "sensitivity" in cells or not total):
        return "input"
    if total and any(map(numeric, row.line)):
        of_input = re.search(r"(?i)\b(of|des|der|from)\b", row.label) and sized and not closed and total == "expanded"
        return "input" if of_input else total
    if not closed and (weighed or (spread and any(map(numeric, row.line))) or (spread and "size" in cells)):
        return "input"
    if "contribution" in cells and numeric(cells["contribution"]) and "size" not in cells and not closed:
        return "combined"
    if sized:
        return "bare"
    return "exact" if "estimate" in cells and numeric(cells["estimate"]) and not closed else ""


def find_tables(sheet: Sheet, given: Mapping[str, str], used: set[int], remarks: list[Problem]) -> list[Table]:
    """`used` holds the rows that are accounted for already. Every other row with a number is taken or named."""
    tables: list[Table] = []
    columns: dict[str, tuple[Cell, str]] = {}
    above: list[tuple[str, Row]] = []
    title, gap, totals_lead = "", False, False
    for number, line in enumerate(sheet.rows):
        filled = [cell for cell in line if not blank(cell)]
        if not filled or number in used:
            gap = gap or not filled
            continue
        if found := _columns(sheet, line, given):
            columns, gap, totals_lead = found, False, totals_lead or bool(above)
            relative = "contribution" in found and found["contribution"][0].text.lower().startswith("rel")
            units = {role: unit for role, (_, unit) in found.items()}
            tables.append(Table(sheet, filled[0], units, relative, title, totals=above))
            above, title = [], ""
            for role, (cell, _) in found.items():
                if role.startswith("?"):
                    fix = f"If it counts, add --column {address(0, cell.column)[:-1]}=ROLE."
                    remarks.append(warning(f"the column '{shortened(cell.text)}' is not read", cell.place, fix))
            continue
        shown = {role: sheet.showing(line[cell.column]) for role, (cell, _) in columns.items()}
        cells = {r: c for r, c in shown.items() if not blank(c) and c.column == columns[r][0].column}
        label = next((cells[role].text for role in ("name", "description") if role in cells), filled[0].text)
        row = Row(plain(label), cells, filled)
        table = tables[-1] if tables else None
        closed = table is None or (not totals_lead and bool(table.totals))
        kind = _kind(row, closed)
        if kind == "bare":
            kind = "" if closed and {"divisor", "distribution", "sensitivity"} & set(columns) else "input"
        if table and kind in ("input", "exact"):
            if closed or above:
                table = Table(sheet, filled[0], table.units, table.relative, title, totals=above)
                tables.append(table)
                above = []
            last = max(cell.column for role, (cell, _) in columns.items() if role != "note")
            for cell in line[last + 1 : last + 2]:
                sheet.check_spare(cell)
            table.rows.append(row)
            gap, title = False, ""
        elif kind in _TOTALS:
            (above if table is None or (totals_lead and gap) else table.totals).append((kind, row))
        elif any(map(numeric, filled)):
            if not re.match(r"r\(.*, .*\)$", filled[0].text):
                first = shortened(plain(filled[0].text))
                cause = f"the row '{first}' is no input or total of a budget, and is left out"
                remarks.append(Problem(cause, filled[0].place, severity="notice"))
        elif table and not closed and not gap and len(filled) > 1 and table.rows:
            remarks.append(warning(f"the row '{shortened(row.label)}' has no figures and is left out", filled[0].place))
        elif len(filled) == 1:
            title = plain(filled[0].text)
    if tables:
        tables[-1].totals += above
    for table in tables:
        # A divisor is never in the thousands, so 1.732 is plain among decimal commas too.
        figures = ("estimate", "sensitivity", *SIZES)
        check_decimal_signs(cell for row in table.rows for role, cell in row.cells.items() if role in figures)
    return [table for table in tables if table.rows]
