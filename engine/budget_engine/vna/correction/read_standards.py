"""Reads the standards of a calibration file: what was connected, what it read, and what it is taken to be."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TypeVar

from budget_engine.acquisition.readings import Readings, Request
from budget_engine.acquisition.sources import read_source
from budget_engine.errors import Place, Problem, Problems, located, refusal, shortened, suggestion
from budget_engine.files.text import shown
from budget_engine.files.yaml.fields import Fields, read_path
from budget_engine.files.yaml.located import Node
from budget_engine.formulas.units import parse_unit
from budget_engine.model.ranges import Interval, parse_measure
from budget_engine.vna.banded_figures import strictly_in
from budget_engine.vna.correction.raw_data import hertz, matrix, s_parameters
from budget_engine.vna.kits.offset_line import OffsetLine
from budget_engine.vna.kits.read_kit import Kit, Standard, file_standard, with_uncertainty

T = TypeVar("T")
_ROLES = {"thru": "thru", "through": "thru", "line": "line", "delay": "line"}
_IDEAL = {"ideal short": (0.0,), "ideal open": (0.0,), "ideal load": (50.0,), "ideal thru": ()}


@dataclass(frozen=True)
class TakenAs:
    """An `ideal` standard is the same at any reference impedance. It is only nominal, unless it `has_offset`."""

    standard: Standard
    ideal: bool = False
    has_offset: bool = False


@dataclass(frozen=True)
class Sliding:
    """`positions` are for each port, and `start` is in Hz."""

    positions: tuple[tuple[Readings, ...], tuple[Readings, ...]]
    start: float
    definition: TakenAs


@dataclass(frozen=True)
class Connection:
    """`measured` and `definitions` are for each port. A line has no definitions, and a lone sliding load neither."""

    name: str
    place: Place
    role: str
    measured: Sequence[Readings]
    definitions: Sequence[TakenAs]
    sliding: Sliding | None = None
    notices: Sequence[Problem] = ()

    def described(self, ports: Sequence[int]) -> str:
        """For the comments of a corrected file: which data were taken as which standard."""
        files = dict.fromkeys(self.measured[port - 1].origin for port in ports if self.measured)
        names = dict.fromkeys(self.definitions[port - 1].standard.name for port in ports if self.definitions)
        parts = [" and ".join(files) + (f" as {' and '.join(names)}" if names else "")]
        if self.sliding:
            parts.append(f"sliding from {hertz(self.sliding.start)}")
        return f"{self.name} = {', '.join(filter(None, parts))}"


@dataclass(frozen=True)
class NamedFiles:
    """Reads each file that a calibration names once, and remembers which it read."""

    holder: Path
    kit: Kit | None
    sweeps: dict[Path, Readings] = field(default_factory=dict)
    definitions: dict[Path, Standard] = field(default_factory=dict)

    def sweep(self, node: Node) -> Readings:
        """The raw data in the file that a node names."""
        path = read_path(node, self.holder)
        if not path.is_file():
            raise refusal(f"there is no file {shown(path)}", node.place, "Paths are relative to the calibration file.")
        if path not in self.sweeps:
            self.sweeps[path] = read_source(str(path), Request(raw=True))
        return self.sweeps[path]

    def definition(self, node: Node) -> TakenAs:
        """A standard of the kit, an ideal one, or a data file, in that order."""
        name, path, known = node.scalar().strip(), read_path(node, self.holder), self.kit.standards if self.kit else {}
        if name in known:
            return TakenAs(known[name])
        if name.casefold() in _IDEAL:
            return _ideal(name.casefold(), node.place)
        if not path.is_file():
            fix = suggestion(name, [*known, *_IDEAL], f"Name a file, or one of: {', '.join([*known, *_IDEAL])}.")
            raise refusal(f"{shortened(name)} is neither a file nor a standard of the kit", node.place, fix)
        if path not in self.definitions:
            self.definitions[path] = file_standard(path)
        return TakenAs(self.definitions[path])


def read_connection(name: str, listed: Node, method: str, named: NamedFiles, problems: Problems) -> Connection:
    """One entry among the standards of a calibration: its role, its raw data and its definition."""
    fields, place = Fields(listed[name], problems), listed.keys[name]
    role = fields.word("role", ("reflect", "thru", "line")) or _ROLES.get(name.casefold(), "reflect")
    fields.done()
    _check_keys(name, place, role, method, fields)
    measured = fields.get("measured", lambda node: _measured(node, role, method, named)) or ()
    definitions: Sequence[TakenAs] = fields.get("definition", lambda node: _definitions(node, role, named)) or ()
    sliding = fields.get("sliding", lambda node: _sliding(Fields(node, problems), method, named))
    delay = fields.get("delay", lambda node: _quantity(node, "s", "77 ps"))
    fields.done()
    notices = []
    if delay is not None and role == "thru":
        line = OffsetLine("thru", 50.0, 50.0, delay, 0.0, ())
        definitions = (TakenAs(Standard(f"about {delay * 1e12:g} ps", place, line, Interval()), True),) * 2
    elif measured and not definitions and role != "line":
        assumed = _assumed_definition(name, role)
        definitions = (_ideal(assumed, place),) * 2
        if role == "reflect" or method == "solt":
            near = "near " if method == "trl" else ""
            cause = f"{name} has no definition, and is taken to be {near}an {assumed}"
            notices.append(Problem(cause, place, f"If that is right, add `definition: {assumed}`.", "notice"))
    if delay is not None and role == "reflect":
        definitions = [_behind_offset(each, delay, fields.node.keys["delay"]) for each in definitions]
    if "uncertainty" in fields:
        with located(fields.node.keys["uncertainty"]):
            first, second = (_uncertain(each, fields.node["uncertainty"]) for each in definitions)
        if definitions[0].standard is definitions[1].standard:
            second = first
        definitions = first, second
    return Connection(name, place, role, measured, definitions, sliding, notices)


def _assumed_definition(name: str, role: str) -> str:
    """For a thru or a reflect that has none."""
    if role == "thru":
        return "ideal thru"
    if "open" in name.casefold():
        return "ideal open"
    return "ideal short"


def _check_keys(name: str, place: Place, role: str, method: str, fields: Fields) -> None:
    """Refuses a key that this role and method do not take, and the lack of one that they need."""
    by_reflects, unknown_thru = role == "reflect" and method not in ("tsd", "trl"), (role, method) == ("thru", "uosm")
    if "measured" not in fields and ("sliding" not in fields or "definition" in fields or "uncertainty" in fields):
        raise refusal(f"{name} has no measured data", place, "Add `measured:` with the file of its raw data.")
    takes_delay = (unknown_thru and "definition" not in fields) or (role, method) == ("reflect", "trl")
    for key, allowed, fix in (
        ("sliding", by_reflects, "It is for the load of sol, solt and uosm."),
        ("delay", takes_delay, "It is for an unknown thru that has no definition, and for the reflect of trl."),
        ("definition", role != "line", "A line's transmission follows from its raw data."),
        ("uncertainty", role != "line", "A line's transmission follows from its raw data."),
    ):
        if key in fields and not allowed:
            raise refusal(f"{name} takes no {key} here", fields.node.keys[key], f"Remove it. {fix}")
    if by_reflects and "measured" in fields and "definition" not in fields:
        fix = "Add `definition:` with a file, a standard of the kit or `ideal short`; or give it a `role:`."
        raise refusal(f"{name} has no definition", place, fix)
    if unknown_thru and "definition" not in fields and "delay" not in fields:
        fix = "Add its approximate delay, as in `delay: 77 ps`, or a `definition:`."
        raise refusal(f"without an estimate of {name}, the sign of the transmission is unknown", place, fix)


def _for_ports(node: Node, read: Callable[[Node], T]) -> tuple[T, T]:
    """One value serves both ports, unless `port1` and `port2` give one each."""
    if node.entries is None:
        both = read(node)
        return both, both
    return read(node["port1"]), read(node["port2"])


def _measured(node: Node, role: str, method: str, named: NamedFiles) -> tuple[Readings, Readings]:
    """The raw data of a standard on each port."""
    if role != "reflect" and node.entries is not None:
        raise refusal(f"a {role} is measured between both ports at once", fix="Name one two-port file.")
    first, second = _for_ports(node, named.sweep)
    if role != "reflect":
        matrix(first)
    _check_two_sided(first, second, method)
    return first, second


def _check_two_sided(first: Readings, second: Readings, method: str) -> None:
    """Every method but SOL needs the standard measured on both ports."""
    if method != "sol" and first is second and len(s_parameters(first)) < 2:
        fix = "Name a two-port file, or one file each under `port1:` and `port2:`."
        raise refusal(f"{first.origin} holds one port, and {method} needs the standard on both", fix=fix)


def _definitions(node: Node, role: str, named: NamedFiles) -> tuple[TakenAs, TakenAs]:
    """What a standard is taken to be on each port."""
    first, second = _for_ports(node, named.definition)
    if role == "thru" and (node.entries is not None or first.standard.ports != 2):
        raise refusal("a thru needs one two-port definition", fix="Name a .s2p file, a kit's thru or `ideal thru`.")
    return first, second


def _sliding(fields: Fields, method: str, named: NamedFiles) -> Sliding:
    """A sliding load, which counts as an ideal one from its start frequency on."""

    def positions(node: Node) -> tuple[Readings, ...]:
        sweeps = tuple(map(named.sweep, node.sequence()))
        if len(set(map(id, sweeps))) < len(sweeps):
            raise refusal("a file is named twice", node.place, "Name one file for each position of the slide.")
        return sweeps

    start = fields.get("from", lambda node: _quantity(node, "Hz", "2 GHz"))
    load = _ideal("ideal load", fields.node.place)
    uncertain = fields.get("uncertainty", lambda node: _uncertain(load, node))
    first, second = _for_ports(fields.node["measured"], positions)
    for one, two in zip(first, second, strict=False):
        _check_two_sided(one, two, method)
    fields.done()
    return Sliding((first, second), start or 0.0, uncertain or load)


def _quantity(node: Node, unit: str, example: str) -> float:
    """A number that is not negative, in `unit`."""
    value = strictly_in(parse_measure(node.scalar()), parse_unit(unit), fix := f"Write it as in {example}.")
    if value < 0:
        raise refusal("the number is negative", fix=fix)
    return value


def _ideal(name: str, place: Place) -> TakenAs:
    """A lossless standard without an offset."""
    line = OffsetLine(name.removeprefix("ideal "), 50.0, 50.0, 0.0, 0.0, _IDEAL[name])
    return TakenAs(Standard(name, place, line, Interval()), ideal=True)


def _behind_offset(definition: TakenAs, delay: float, place: Place) -> TakenAs:
    """An ideal short or open at the end of a lossless line with this one-way delay."""
    name = definition.standard.name
    if name not in ("ideal short", "ideal open") or not definition.ideal:
        raise refusal(f"{name} takes no delay", place, "Remove it, or write `definition: ideal short` or `ideal open`.")
    line = OffsetLine(name.removeprefix("ideal "), 50.0, 50.0, delay, 0.0, _IDEAL[name])
    return TakenAs(Standard(f"{name} behind {delay * 1e12:g} ps", place, line, Interval()), ideal=True, has_offset=True)


def _uncertain(definition: TakenAs, node: Node) -> TakenAs:
    """The same definition with the uncertainty that the calibration file gives it."""
    return replace(definition, standard=with_uncertainty(definition.standard, node))
