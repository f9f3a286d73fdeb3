"""Reads a tolerance file: which standards are connected, what each should read, and by how much it may differ."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from budget_engine.errors import BudgetEngineError, Place, Problems, refusal
from budget_engine.files.text import shown
from budget_engine.files.yaml.fields import Fields, Text, read_path
from budget_engine.files.yaml.located import Node
from budget_engine.files.yaml.schema import read_yaml, validate
from budget_engine.formulas.units import DEGREES, PLAIN, parse_unit
from budget_engine.model.ranges import Interval, parse_measure
from budget_engine.vna.banded_figures import Stepped, read_frequencies, read_stepped, strictly_in
from budget_engine.vna.kits.read_kit import Kit, Standard, read_kit

_PHASE_ABOVE = {"reflection": 0.1, "transmission": 0.0}
"""An error of 0.005, which is common in a reflection, already turns a reflection of 0.1 by 3°."""


@dataclass(frozen=True)
class Limits:
    """The phase is judged only where the expected magnitude exceeds `phase_above`."""

    magnitude: Stepped | None
    phase: Stepped | None
    phase_above: float


@dataclass(frozen=True)
class Check:
    """`limits` and `constants` are by "reflection" and "transmission". A constant is a magnitude and degrees."""

    name: str
    place: Place
    limits: Mapping[str, Limits]
    standard: Standard | None
    constants: Mapping[str, tuple[float, float]]
    range: Interval
    example: bool
    source: Text
    note: Text


@dataclass(frozen=True)
class Tolerances:
    """`files` are its own and those of its kit."""

    checks: Mapping[str, Check]
    files: tuple[Path, ...]
    title: Text
    note: Text


def read_tolerances(path: Path) -> Tolerances:
    problems, checks = Problems(), {}
    root = read_yaml(path, problems)
    if "checks" not in root.keys:
        fix = "It lists its checks under `checks:`. With a budget, name the sources without NAME=."
        raise refusal("this is no tolerance file", Place(root.place.file), fix)
    with problems.collect():
        top = Fields(validate(root, "tolerances", problems), problems)
        kit = top.get("kit", lambda node: _kit(read_path(node, path)))
        title, note = top.text("title"), top.text("note")
        for name, node in root["checks"].mapping().items():
            with problems.collect():
                checks[name] = _check(name, root["checks"].keys[name], Fields(node, problems), top, kit)
    problems.raise_any()
    kit_files = kit.files if kit else ()
    return Tolerances(checks, (path, *kit_files), title, note)


def _kit(path: Path) -> Kit:
    if not path.is_file():
        raise refusal(f"there is no file {shown(path)}", fix="Give the kit's path, starting from this file's folder.")
    return read_kit(path)


def _check(name: str, place: Place, fields: Fields, top: Fields, kit: Kit | None) -> Check:
    """One entry under `checks`. `top` holds the keys of the whole file."""

    def from_kit(node: Node) -> Standard:
        if kit is None:
            top.done()
            raise refusal("no kit is named", fix="Add a line `kit:` with the kit's file at the top.")
        return kit.standard(node.scalar().strip())

    problems, keys = fields.problems, fields.node.keys
    standard, span = fields.get("standard", from_kit), fields.get("range", read_frequencies)
    constants = fields.get("expected", lambda node: {k: _constant(n, problems) for k, n in node.mapping().items()})
    limits = {side: _limits(fields.node[side], side, problems) for side in _PHASE_ABOVE if side in fields}
    about = fields.flag("example"), fields.text("source") or top.text("source"), fields.text("note")
    fields.done()
    if "=" in name:
        raise refusal(f"the name {name} holds an equals sign", place, "Choose another name.")
    if not limits:
        raise refusal(f"{name} has no tolerance", place, "Add `reflection:` or `transmission:`.")
    if standard and constants:
        raise refusal(f"{name} has both a standard and expected values", keys["expected"], "Remove one of them.")
    if standard and standard.ports == 1 and "transmission" in limits:
        raise refusal(f"{standard.name} is a one-port", keys["transmission"], "Give only `reflection:`.")
    for side, own in limits.items():
        if constants and (side not in constants or (own.phase and math.isnan(constants[side][1]))):
            lacking = f"phase of the {side}" if side in constants else side
            raise refusal(f"{name} has no expected {lacking}", keys["expected"], "Add it, or remove its tolerance.")
    return Check(name, place, limits, standard, constants or {}, span or Interval(), *about)


def _limits(node: Node, side: str, problems: Problems) -> Limits:
    """The tolerances of one side, which is the reflection or the transmission."""
    fields = Fields(node, problems)
    magnitude = fields.get("magnitude", lambda item: read_stepped(item, "magnitude", ("", "dB"), problems))
    phase = fields.get("phase", lambda item: read_stepped(item, "phase", ("deg",), problems))
    above = fields.get("phase_above_magnitude", _magnitude)
    fields.done()
    if not (magnitude or phase):
        raise refusal(f"the {side} has no tolerance", node.place, "Add `magnitude:` or `phase:`.")
    return Limits(magnitude, phase, _PHASE_ABOVE[side] if above is None else above)


def _constant(node: Node, problems: Problems) -> tuple[float, float]:
    """An expected magnitude, and its phase in degrees or NaN."""
    fields = Fields(node, problems)
    magnitude = fields.get("magnitude", _magnitude)
    phase = fields.get("phase", lambda item: strictly_in(parse_measure(item.scalar()), DEGREES, "Write 180 deg."))
    if fields.failed or magnitude is None:
        raise BudgetEngineError
    return magnitude, math.nan if phase is None else phase


def _magnitude(node: Node) -> float:
    """As a plain number, whether it is typed as one or in dB."""
    number, decibel = parse_measure(node.scalar()), parse_unit("dB")
    fix = "Write a magnitude from 0 to 1, or in dB with its sign: a 20 dB attenuator has -20 dB."
    if number.unit is not None and number.unit.dimension == decibel.dimension:
        level = strictly_in(number, decibel, fix)
        if level <= 0:
            return 10 ** (level / 20)
    else:
        magnitude = strictly_in(number, PLAIN, fix)
        if 0 <= magnitude <= 1:
            return magnitude
    raise refusal("a passive standard cannot have this magnitude", fix=fix)
