"""Checks the text of a Touchstone file line by line, which scikit-rf does not do."""

from __future__ import annotations

import itertools
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from decimal import Decimal

from budget_engine import caps
from budget_engine.acquisition.port_comments import SINGLE_ENDED
from budget_engine.errors import Place, located, refusal, shortened
from budget_engine.files.numbers import parse_number, plain_signs

_PREFIXES = {"hz": 0, "khz": 3, "mhz": 6, "ghz": 9}
_PLAIN = re.compile(r"[-+.0-9eE\s]*")
_DATA_LINE = re.compile(r'\n[ \t"]*[-+.0-9]')
_KEYWORDS = {
    "version": "2.0|2.1|2|1.0|1.1",
    "number of ports": "1|2|3|4|5|6|7|8|9",
    "two-port data order": "12_21|21_12",
    "matrix format": "full|lower|upper",
    "number of frequencies": "",
    "number of noise frequencies": "",
    "reference": "",
    "network data": "",
}
# What a spreadsheet adds around a line.
_PADDING = ',;" \t'
_EXPORT = "Export the file again from the instrument."
_Row = tuple[int, list[str]]


@dataclass
class Listed:
    """What a file says. `rows` are its data lines with their numbers, and `references` is empty where it names none."""

    name: str
    lines: list[str]
    prefix: int = 9
    parameter: str = "s"
    form: str = "ma"
    references: list[float] = field(default_factory=list)
    keywords: dict[str, str] = field(default_factory=dict)
    comments: list[tuple[int, str]] = field(default_factory=list)
    rows: list[_Row] = field(default_factory=list)

    def place(self, line: int) -> Place:
        return Place(self.name, line, excerpt=self.lines[line - 1])

    def hertz(self, typed: str) -> float:
        """Scaled as a decimal, so that 8.3 GHz lies on a band edge of 8.3 GHz."""
        return float(Decimal(typed).scaleb(self.prefix))


def check_size(text: str, ports: int, name: str) -> None:
    """Counts the lines of data before they take up memory. From three ports on, a point has a line for each."""
    most = caps.MEASURED_POINTS * (1 if ports < 3 else ports)
    if text.count("\n") > most and next(itertools.islice(_DATA_LINE.finditer(text), most, None), None):
        raise refusal(f"there are more than the limit of {caps.MEASURED_POINTS} points", Place(name), "Split it.")


def scan(text: str, name: str) -> Listed:
    listed, options, keyword = Listed(name, text.split("\n")), "", ""
    for number, whole in enumerate(listed.lines, 1):
        line, _, comment = whole.partition("!")
        line = line.strip(_PADDING).strip().lower()
        if comment and (not line or line[0] == "#"):
            listed.comments.append((number, comment.rstrip(_PADDING).strip()))
        if not line or (keyword == "begin information" and not line.startswith("[end information")):
            continue
        if line[0] not in "#[" and options and keyword != "reference":
            listed.rows.append((number, line.split() if _PLAIN.fullmatch(line) else _spelled(line, listed, number)))
            continue
        with located(listed.place(number)):
            if line[0] == "#":
                if options and line.split() != options.split():
                    raise refusal("a second option line differs from the first", fix="Keep one data set in a file.")
                options = line
                _read_options(line, listed)
            elif line[0] == "[":
                keyword = _read_keyword(line, listed)
                if keyword in ("noise data", "end"):
                    break
            elif keyword == "reference":
                listed.references += _resistances(line.split())
            else:
                raise refusal("data stand before the option line", fix="Start with a line such as `# GHz S MA R 50`.")
    return listed


def _spelled(line: str, listed: Listed, number: int) -> list[str]:
    """A line that went through a spreadsheet or a German program."""
    words = re.split(r"[\s;]+|,\s+|\",\"?|,\"", plain_signs(line))
    with located(listed.place(number)):
        if len(words) == 1:
            words = words[0].split(",")
            if len(words) > 3 and len(words) != 9 and "." not in line:
                raise refusal("commas may part both the columns and the decimals", fix="Part the columns with spaces.")
        elif re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", words[0]) and any(re.search(r"\d,\d", word) for word in words):
            raise refusal(f"{words[0]} may be a decimal or have a thousands separator", fix="Use one decimal sign.")
        words = [word.strip('"') for word in words]
        return [word if word == "-inf" else repr(float(parse_number(word).value)) for word in words if word]


def _resistances(words: list[str]) -> list[float]:
    values = [float(parse_number(word).value) for word in words]
    if any(value <= 0 for value in values):
        raise refusal("the reference impedance must be above 0 Ω", fix="Write for example R 50.")
    return values


def _read_options(line: str, listed: Listed) -> None:
    """The fields may come in any order, and each has a default."""
    seen: set[str] = set()
    for match in re.finditer(r"r[\s;,]*(\d[-+.,\de\s]*)(?:ohms?|ω)?|[^\s;,]+", line[1:]):
        word = match[0]
        if match[1]:
            kind, listed.references = "reference", _resistances(match[1].split())
        elif word in _PREFIXES:
            kind, listed.prefix = "unit", _PREFIXES[word]
        elif word in ("s", "y", "z", "g", "h"):
            kind, listed.parameter = "parameter", word
        elif word in ("ma", "db", "ri"):
            kind, listed.form = "format", word
        else:
            raise refusal(f"'{shortened(word)}' is not known in an option line", fix="Write it as `# GHz S MA R 50`.")
        if kind in seen:
            raise refusal(f"the option line gives the {kind} twice", fix="Write it as `# GHz S MA R 50`.")
        seen.add(kind)


def _read_keyword(line: str, listed: Listed) -> str:
    typed, _, value = line[1:].partition("]")
    keyword, value = " ".join(typed.split()), value.strip()
    if keyword in ("begin information", "end information", "noise data", "end"):
        return keyword
    if keyword not in _KEYWORDS:
        raise refusal(f"[{shortened(keyword)}] is not supported", fix=SINGLE_ENDED)
    if _KEYWORDS[keyword] and value not in (known := _KEYWORDS[keyword].split("|")):
        raise refusal(f"[{keyword}] cannot be '{shortened(value)}'", fix=f"It is one of {', '.join(known)}.")
    if keyword == "reference":
        listed.references = _resistances(value.split())
    listed.keywords[keyword] = value
    return keyword


def points(listed: Listed, ports: int, width: int, spare: Callable[[Place], None]) -> Iterator[_Row]:
    """Each point as a frequency and `width` more numbers. A point may go on over further lines, in whole pairs."""
    rows, at, last = listed.rows, 0, 0.0
    if ports == 1 and rows and len(rows[0][1]) > 3 and len({len(words) for _, words in rows}) == 1:
        spare(listed.place(rows[0][0]))
        rows = [(line, words[:3]) for line, words in rows]
    while at < len(rows):
        (line, words), before = rows[at], last
        try:
            last = listed.hertz(words[0])
        except (ArithmeticError, IndexError):
            raise refusal("the line does not start with a frequency", listed.place(line), _EXPORT) from None
        if at and last <= before and ports == 2 and all(len(rows[n][1]) == 5 for n in range(at, len(rows))):
            return  # the noise parameters of version 1
        if last < before:
            fix = "Correct the frequency, or sort the lines."
            raise refusal("the frequency is lower than the one before, or negative", listed.place(line), fix)
        at += 1
        while len(words) % 2 and len(words) <= width and at < len(rows) and not len(rows[at][1]) % 2:
            words, at = words + rows[at][1], at + 1
        if len(words) != width + 1:
            cause = f"the point has {len(words)} numbers, where a {ports}-port file needs {width + 1}"
            raise refusal(cause, listed.place(line), f"Check the file's ending. If it is cut short: {_EXPORT}")
        yield line, words
