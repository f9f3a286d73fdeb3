"""Reads a CSV file as one sheet, whatever its separator."""

from __future__ import annotations

import csv
import itertools
import re
from collections import Counter
from collections.abc import Iterator

from budget_engine import caps
from budget_engine.errors import Place, refusal
from budget_engine.files.sheets.cells import Cell, Sheet, address, within_cap

_DECIMAL = re.compile(r" *[-+−±]?\d+,\d[^,|]*")
_END = "\ue000"


def read_delimited(text: str, name: str) -> Sheet:
    declared = re.match(r'"?sep=([^"\n])"?\n', text, re.IGNORECASE)
    separator = declared[1] if declared else _separator(text)
    text = ("\n" + text[declared.end() :] if declared else text).replace(_END, "")
    # The cells are counted before any is held in memory. Separators and line ends within quotes count too.
    lines, width, sign = text.count("\n") + (not text.endswith("\n")), 1, re.escape(separator)
    within_cap(text.count(separator) + lines, name)
    if re.search(rf'\n(?:[^{sign}\n"]*+{sign}){{{caps.SHEET_CELLS // lines}}}+', f"\n{text}"):
        within_cap(caps.SHEET_CELLS + 1, name)
    for _, fields in _records(text, separator, name):
        width = max(width, len(fields))
        within_cap(width * lines, name)
    rows = [
        [
            Cell(Place(name, line, at, cell=address(number, at)), number, at, _unguarded(field.strip()))
            for at, field in enumerate([*fields, *[""] * (width - len(fields))])
        ]
        for number, (line, fields) in enumerate(_records(text, separator, name))
    ]
    return Sheet("", rows, {}, separator)


def _separator(text: str) -> str:
    """A tab, semicolon or bar that parts most of the lines wins over the comma, which may be the decimal sign."""
    lines = re.sub(r'"[^"]*"', "", text[:200_000]).split("\n")
    counts = Counter(sign for line in lines for sign in "\t;," if sign in line)
    if set(counts) == {","} and all(_DECIMAL.fullmatch(line) for line in lines if "," in line):
        return ";"  # a single column
    # A bar also marks a magnitude, as in |Γ|.
    bars = sum(bool(re.search(r"\d ?\| ?[-+]?\d|\w\|\w", line)) for line in lines)
    if bars > 1 and bars > max(counts["\t"], counts[";"]) and bars >= counts[","]:
        return "|"
    best = max("\t;", key=counts.__getitem__)
    if 2 * counts[best] <= counts[","]:
        return ","
    # Semicolons in the remarks of a comma-separated file stand in every line but the heading.
    widest = max(lines, key=lambda line: line.count(",") * (best not in line))
    columns = widest.count(",") * (best not in widest)
    parted = [line for line in lines if best in line]
    alike = columns > 1 and all(line.count(",") == columns for line in parted)
    return "," if alike else best


def _records(text: str, separator: str, name: str) -> Iterator[tuple[int, list[str]]]:
    """Each with its line. The mark at the end shows a quote left open, which would swallow the rows below it."""
    lines = (match[0] for match in re.finditer(r".*\n|.+", text))
    reader = csv.reader(itertools.chain(lines, [_END]), delimiter=separator, skipinitialspace=True)
    line, fix = 1, "Look for an unclosed quote."
    try:
        for fields in reader:
            if fields == [_END]:
                return
            if fields and fields[-1].endswith(_END):
                raise refusal("a quote opens in this row and never closes", Place(name, line), "Close or remove it.")
            if reader.line_num > line and any(field[:1] == "\n" and separator in field for field in fields):
                raise refusal("a lone quote joins this row to those below", Place(name, line), "Remove it.")
            yield line, fields
            line = reader.line_num + 1
    except csv.Error as error:
        raise refusal(f"this is no CSV table: {error}", Place(name, line), fix) from None


def _unguarded(text: str) -> str:
    """Without the apostrophe that keeps a spreadsheet from taking text for a formula."""
    return text[1:] if text.startswith(("'-", "'=", "'+", "'@")) else text
