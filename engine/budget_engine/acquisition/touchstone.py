"""Touchstone 1 and 2. scikit-rf converts the checked numbers; it never gets a user's path, which it would unpickle."""

from __future__ import annotations

import io
import math
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from budget_engine import caps
from budget_engine.acquisition import port_comments
from budget_engine.acquisition.port_comments import ONE_REFERENCE
from budget_engine.acquisition.readings import OVERLOAD, Column, Readings, Request, noted, notes
from budget_engine.acquisition.s_parameters import BOTH_PORTS
from budget_engine.acquisition.touchstone_syntax import Listed, check_size, points, scan
from budget_engine.errors import Place, Problem, refusal, shortened
from budget_engine.files.numbers import parse_number
from budget_engine.files.text import decode, read_bytes, shown

_ENDING = re.compile(r"\.(?:[syzgh](\d+)p|ts)", re.IGNORECASE)
_STATE = re.compile(r"(?:Correction: *)?S\d\d ?\((.*)\)", re.IGNORECASE)


class TouchstoneSource:
    def accepts(self, name: str) -> bool:
        return bool(_ENDING.fullmatch(Path(name).suffix))

    def read(self, name: str, request: Request) -> Readings:
        return read_touchstone(Path(name), raw=request.raw)


def read_touchstone(path: Path, *, raw: bool = False) -> Readings:
    """Where only some S-parameters are marked as uncorrected, those are left out unless `raw` data is asked for."""
    name = shown(path)
    content = decode(read_bytes(path, caps.TOUCHSTONE_BYTES), name, any_code_page=True)
    stated = re.search(r"(?i)([1-9])p$", path.suffix) or re.search(r"(?i)\[number\s+of\s+ports\]\s*([1-9])", content)
    check_size(content, int(stated[1]) if stated else 1, name)
    listed = scan(content, name)
    ports, notices = _ports(listed, path), list[Problem]()
    reference = _reference(listed, ports, notices)
    order = _order(listed, ports)
    notices += _doubts(listed, reference, one_reflection=ports == 1 and not raw)

    def spare(place: Place) -> None:
        notices.append(Problem("the columns after the third are ignored", place, severity="notice"))

    rows = list(points(listed, ports, 2 * (max(order) + 1), spare))
    if not rows:
        raise refusal("the file holds no data", Place(name), "Export it again from the instrument.")
    if (declared := listed.keywords.get("number of frequencies")) and declared.lstrip("0") != str(len(rows)):
        cause = f"the file announces {shortened(declared)} frequencies and holds {len(rows)}"
        raise refusal(cause, Place(name), "It may be cut short. Export it again from the instrument.")
    s = _converted(listed, rows, ports, order, reference)
    columns = {f"S{i + 1}{j + 1}": Column(s[:, i, j]) for j in range(ports) for i in range(ports)}
    about, corrected = noted(comment for _, comment in listed.comments)
    states = [match[1].casefold() != "off" for _, text in listed.comments if (match := _STATE.fullmatch(text))]
    if states or any("(RAW_DATA)" in text for _, text in listed.comments):
        corrected = any(states)
    if corrected and not all(states) and not raw and len(states) == len(columns):
        columns = {key: column for (key, column), state in zip(columns.items(), states, strict=True) if state}
        notices.append(Problem(f"only {', '.join(columns)} are corrected", Place(name), severity="notice"))
    frequency = np.array([listed.hertz(words[0]) for _, words in rows])
    return Readings(name, frequency, columns, about, reference, corrected, notices)


def _doubts(listed: Listed, reference: float, *, one_reflection: bool) -> Iterator[Problem]:
    """From the comments above the data. Our own hold only names that a user chose."""
    last = listed.rows[0][0] if listed.rows else 0
    header = [(listed.place(line), text) for line, text in listed.comments if line < last]
    if any(text.startswith("Written by Budget Engine") for _, text in header):
        return
    yield from port_comments.mode_warnings(header)
    of_ports = list(port_comments.impedance_warnings(header, reference))
    yield from of_ports or port_comments.other_impedances(header, reference)
    if one_reflection:
        yield from port_comments.transmission_warnings(header)


def _ports(listed: Listed, path: Path) -> int:
    ending = _ENDING.fullmatch(path.suffix)
    named = {int(count) for count in (ending and ending[1], listed.keywords.get("number of ports")) if count}
    if len(named) != 1 or not 1 <= min(named) <= 9:
        fix = "End the name in .s1p to .s9p, to agree with [Number of Ports] where the file has that line."
        raise refusal("the number of ports is missing, too large or stated in two ways", Place(listed.name), fix)
    return named.pop()


def _reference(listed: Listed, ports: int, notices: list[Problem]) -> float:
    if len(set(listed.references)) > 1 or len(listed.references) not in (0, 1, ports):
        stated = " Ω, ".join(f"{value:g}" for value in listed.references[:9])
        raise refusal(f"the ports have different references: {stated} Ω", Place(listed.name), ONE_REFERENCE)
    reference = listed.references[0] if listed.references else 50.0
    for line, text in listed.comments:
        if match := re.match(r"(?i)port impedance\W*?(\d{1,30}(?:[.,]\d{1,30})?(?:e[-+]?\d{1,2})?)", text, re.ASCII):
            if math.isclose(parse_number(match[1]).value, reference):
                continue
            # A field simulator leaves out R where its data refer to the impedances in these comments.
            if not listed.references:
                raise refusal(
                    "the data refer to port impedances that only comments give", listed.place(line), ONE_REFERENCE
                )
            notices.append(port_comments.contradicted_reference(reference, listed.place(line)))
            break
    return reference


def _order(listed: Listed, ports: int) -> list[int]:
    """For each element of the matrix, row by row, its position among a point's pairs."""
    cells = [(i, j) for i in range(ports) for j in range(ports)]
    shape = listed.keywords.get("matrix format", "full")
    if shape != "full":
        given = [(i, j) for i, j in cells if (i >= j if shape == "lower" else i <= j)]
        return [given.index((i, j) if (i, j) in given else (j, i)) for i, j in cells]
    if ports == 2 and _version_2(listed) and "two-port data order" not in listed.keywords:
        raise refusal("S21 and S12 cannot be told apart", Place(listed.name), "Add [Two-Port Data Order].")
    return [0, 2, 1, 3] if ports == 2 and listed.keywords.get("two-port data order") != "12_21" else [*range(ports**2)]


def _version_2(listed: Listed) -> bool:
    return listed.keywords.get("version", "").startswith("2")


def _converted(
    listed: Listed, rows: Sequence[tuple[int, list[str]]], ports: int, order: Sequence[int], reference: float
) -> NDArray[np.complex128]:
    from skrf.io.touchstone import Touchstone

    if listed.parameter in "gh" and ports != 2:
        raise refusal("G and H parameters need two ports", Place(listed.name), "Export S-parameters.")
    # The Z, Y, G and H of version 1 are normalised, which is the same as a reference of 1 Ω.
    head = f"[Version] 2.0\n# Hz {listed.parameter} {listed.form} R {reference if _version_2(listed) else 1}\n"
    text = io.StringIO()
    text.name = "checked.ts"
    text.write(f"{head}[Number of Ports] {ports}\n[Two-Port Data Order] 12_21\n")
    picked = [1 + 2 * pair + part for pair in order for part in (0, 1)]
    for number, (line, words) in enumerate(rows):
        _check_numbers(words, listed, line)
        text.write(f"{number} {' '.join([words[at] for at in picked])}\n")
    text.seek(0)
    with np.errstate(all="ignore"):
        try:
            s = np.asarray(Touchstone(text).s, dtype=np.complex128)
        except np.linalg.LinAlgError:
            raise refusal("the data have no S-parameters", Place(listed.name), "Export S-parameters.") from None
    if (broken := ~(np.abs(s) < OVERLOAD).all(axis=(1, 2))).any():
        line = rows[int(broken.argmax())][0]
        raise refusal("the point has no finite S-parameters", listed.place(line), "Measure again.")
    return s


def _check_numbers(words: Sequence[str], listed: Listed, line: int) -> None:
    try:
        numbers = [abs(float(word)) for word in words if word != "-inf" or listed.form != "db"]
    except ValueError:
        raise refusal("the line holds something that is no number", listed.place(line), "Correct it.") from None
    if max(numbers, default=OVERLOAD) >= OVERLOAD:
        raise refusal("the line holds an instrument's mark for overload", listed.place(line), "Measure again.")


def touchstone_bytes(readings: Readings) -> bytes:
    """Version 1 with all digits: one port for a single column, or two for S11 to S22."""
    names = BOTH_PORTS if len(readings.columns) > 1 else tuple(readings.columns)
    if readings.frequency is None or set(names) != set(readings.columns) or not re.fullmatch(r"S(\d)\1", names[0]):
        cause = f"{', '.join(readings.columns)} cannot be stored as Touchstone"
        raise refusal(cause, Place(readings.origin), "Choose a name that ends in .csv.")
    parts = [part(readings.columns[name].values) for name in names for part in (np.real, np.imag)]
    table = np.column_stack([readings.frequency, *parts])

    def lines() -> Iterator[str]:
        yield from (f"! {line}" for line in notes(readings))
        yield f"# Hz S RI R {readings.reference:.12g}"
        yield from (" ".join(map(repr, row)) for row in table.tolist())

    return "".join(f"{line}\n" for line in lines()).encode()
