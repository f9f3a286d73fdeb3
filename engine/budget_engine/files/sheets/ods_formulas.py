"""Translates the formulas of an ods file into Excel's (OpenDocument 1.3, part 4: OpenFormula)."""

from __future__ import annotations

import re
from dataclasses import dataclass

from budget_engine.files.sheets.formula_cells import UNDECODED
from budget_engine.files.sheets.references import moved, position_of, sheet_prefix

_QUOTED = r"'(?:[^']|'')*'"
_TOKEN = re.compile(
    rf"""
      (?P<same> "[^"]*" | (?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)? | \#N/A | \#[A-Z/0]+[!?] | [-+*/^&%<>=:] )
    | (?P<function> [^\W\d][\w.]* ) \s* \(
    | (?P<name> [^\W\d][\w.]* )
    | \[ (?P<reference> (?:{_QUOTED}|[^\]'])* ) \]
    | (?P<space> \s+ )
    | .
    """,
    re.VERBOSE | re.DOTALL,
)
_CORNER = rf"\$?({_QUOTED}|[^.:'#]*)\.(\$?[A-Z]+\$?[0-9]+|\$?[A-Z]+|\$?[0-9]+)"
_REFERENCE = re.compile(rf"(?:({_QUOTED})#)?{_CORNER}(?::(?:{_QUOTED}#)?{_CORNER})?")
_PREFIXES = re.compile(r"^(COM\.MICROSOFT|LEGACY)\.")

# The same name means another function in Excel, or Excel has another name.
_EXCEL_NAMES = {
    "CEILING": "CEILING.MATH",
    "FLOOR": "FLOOR.MATH",
    "FDIST": "F.DIST",
    "FINV": "F.INV",
    "CHISQINV": "CHISQ.INV",
    "FORMULA": "FORMULATEXT",
}
_WHAT_IF_TABLE = "MULTIPLE.OPERATIONS("
_DIGITS_OPTIONAL = ("ROUND", "ROUNDUP", "ROUNDDOWN")


@dataclass
class _Bracket:
    """An open bracket. `opener` is a function's name, `(` or `{`."""

    opener: str
    arguments: int = 1


class OdsFormulas:
    """The translator for one file, which numbers the other files that it links to."""

    def __init__(self) -> None:
        self._links: dict[str, int] = {}

    def formula(self, written: str) -> str:
        """`=SUM(A1:B2,Data!C3)` for `of:=SUM([.A1:.B2];[$Data.C3])`."""
        dialect, _, text = written.partition("=")
        if dialect == "msoxl:" and text:
            return f"={text}"
        if dialect not in ("of:", "oooc:", "") or not text or text.startswith(_WHAT_IF_TABLE):
            return UNDECODED
        try:
            return "=" + self._translated(text)
        except ValueError:
            return UNDECODED

    def name(self, written: str, base: str) -> str:
        """The formula of a defined name, as seen from A1. The file has it as seen from the cell `base`."""
        if not re.match(r"\w*:?=", written):
            written = "=" + re.sub(r"^(of|oooc):", "", written)
        row, column = position_of(base.rpartition(".")[2]) if re.search(r"\.\$?[A-Z]+\$?\d+$", base) else (0, 0)
        return moved(self.formula(written), -row, -column)

    def _translated(self, text: str) -> str:
        parts: list[str] = []
        brackets: list[_Bracket] = []
        for token in _TOKEN.finditer(text):
            if token["same"] or token["name"]:
                parts.append(token[0])
            elif token["function"]:
                function = token["function"].upper()
                brackets.append(_Bracket(function))
                parts.append(_EXCEL_NAMES.get(function, _PREFIXES.sub("", function)) + "(")
            elif token["reference"]:
                parts.append(self._reference(token["reference"]))
            elif not token["space"]:  # in Excel, a space between references would intersect them
                parts.append(_punctuation(token[0], brackets))
        if brackets:
            raise ValueError("a bracket is not closed")
        return "".join(parts)

    def _reference(self, text: str) -> str:
        match = _REFERENCE.fullmatch(text)
        if not match:
            if "#REF!" in text:
                return "#REF!"
            raise ValueError("no reference")
        file, sheet, first, last_sheet, last = match.groups("")
        cells = f"{first}:{last}" if last else first
        if not sheet:
            if file or last_sheet:
                raise ValueError("a reference without its first sheet")
            return cells
        link = self._links.setdefault(file, len(self._links) + 1) if file else 0
        return sheet_prefix(_unquoted(sheet), _unquoted(last_sheet), link) + cells


def _unquoted(sheet: str) -> str:
    return sheet[1:-1].replace("''", "'") if sheet.startswith("'") else sheet


def _punctuation(sign: str, brackets: list[_Bracket]) -> str:
    """Excel's sign for one of OpenFormula. Keeps `brackets` up to date."""
    inside = brackets[-1].opener if brackets else ""
    if sign in "({":
        brackets.append(_Bracket(sign))
        return sign
    if sign in ")}" and inside:
        closed = brackets.pop()
        return ",0)" if inside in _DIGITS_OPTIONAL and closed.arguments == 1 else sign
    if sign == ";" and inside:
        brackets[-1].arguments += 1
        return ","
    if sign == "|" and inside == "{":
        return ";"
    if sign == "~" and inside in ("(", ""):  # directly within a function, a comma would start another argument
        return ","
    if sign == "!":
        return " "
    raise ValueError(f"{sign} has no translation here")
