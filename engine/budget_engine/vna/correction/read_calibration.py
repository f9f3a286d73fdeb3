"""Reads a calibration file, with the raw data and the definitions that it names."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from budget_engine.acquisition.readings import Readings
from budget_engine.array_types import Complex
from budget_engine.errors import Place, Problems, refusal, shortened
from budget_engine.files.library import find
from budget_engine.files.numbers import parse_number
from budget_engine.files.yaml.fields import Fields, Text, read_integer, read_path
from budget_engine.files.yaml.located import Node
from budget_engine.files.yaml.schema import read_yaml, validate
from budget_engine.vna.correction.error_terms import WAYS
from budget_engine.vna.correction.raw_data import check_sweep, matrix, s_parameters
from budget_engine.vna.correction.read_standards import Connection, NamedFiles, read_connection
from budget_engine.vna.kits.read_kit import Kit, read_kit

METHODS = {
    "sol": {"reflect": (3, None), "thru": (0, 0), "line": (0, 0)},
    "solt": {"reflect": (3, None), "thru": (1, 1), "line": (0, 0)},
    "uosm": {"reflect": (3, None), "thru": (1, 1), "line": (0, 0)},
    "tsd": {"reflect": (1, 1), "thru": (1, 1), "line": (1, None)},
    "trl": {"reflect": (1, 1), "thru": (1, 1), "line": (1, None)},
}
"""How many standards of each role a method takes, at least and at most."""
_ONLY_FOR = {"port": ("sol",), "isolation": ("solt", "uosm", "tsd", "trl"), "switch_terms": ("uosm", "tsd", "trl")}


@dataclass(frozen=True)
class Calibration:
    """`sweeps` are all raw data, which share their frequencies. `files` are all that were read, this one included."""

    place: Place
    title: Text
    method: str
    port: int | None
    noise: float
    standards: tuple[Connection, ...]
    isolation: Complex | None
    switch_terms: tuple[Complex, Complex] | None
    sweeps: tuple[Readings, ...]
    files: tuple[Path, ...]

    def in_role(self, role: str) -> list[Connection]:
        return [standard for standard in self.standards if standard.role == role]


def read_calibration(path: Path) -> Calibration:
    problems = Problems()
    root = validate(read_yaml(path, problems), "calibration", problems)
    with problems.collect():
        calibration = _calibration(Fields(root, problems), path)
    problems.raise_any()
    return calibration


def _calibration(fields: Fields, path: Path) -> Calibration:
    problems, keys = fields.problems, fields.node.keys
    method, title, noise = fields.word("method", METHODS), fields.text("title"), fields.get("noise", _noise)
    port = fields.get("port", lambda node: read_integer(node, 1, 2))
    kit = fields.get("kit", lambda node: _kit(node, path))
    if method is None or (kit is None and "kit" in fields):
        problems.raise_any()
    assert method is not None
    for key, methods in _ONLY_FOR.items():
        if key in fields and method not in methods:
            problems.add(f"{method} takes no {key}", keys[key], f"Remove it. It is for {', '.join(methods)}.")
    named, listed = NamedFiles(path, kit), fields.node["standards"]
    read = [problems.attempt(read_connection, name, listed, method, named, problems) for name in listed.mapping()]
    standards = tuple(filter(None, read))
    if all(read):
        _check_roles(standards, method, keys["standards"], problems)
    isolation = fields.get("isolation", lambda node: matrix(named.sweep(node)) * [[0, 1], [1, 0]])
    switch_terms = fields.get("switch_terms", lambda node: _switch_terms(node, named))
    sweeps = tuple(named.sweeps.values())
    for sweep in sweeps:
        problems.attempt(check_sweep, sweep, sweeps[0])
    files = tuple(dict.fromkeys([path, *(kit.files if kit else ()), *named.sweeps, *named.definitions]))
    place = Place(fields.node.place.file)
    return Calibration(place, title, method, port, noise or 0.0, standards, isolation, switch_terms, sweeps, files)


def _noise(node: Node) -> float:
    noise = parse_number(node.scalar()).value
    if not 0 <= noise < 10**6:
        raise refusal(f"{shortened(node.scalar())} is no standard uncertainty", fix="Give a number such as 0.0001.")
    return float(noise)


def _kit(node: Node, holder: Path) -> Kit:
    beside = read_path(node, holder)
    found = next((path for path in (beside, Path(f"{beside}.yaml")) if path.is_file()), None)
    return read_kit(found or find(node.scalar().strip().replace("\\", "/"), "kits"))


def _check_roles(standards: tuple[Connection, ...], method: str, place: Place, problems: Problems) -> None:
    for role, (least, most) in METHODS[method].items():
        names = [standard.name for standard in standards if standard.role == role]
        if len(names) < least or (most is not None and len(names) > most):
            wanted = f"at least {least} standard{'s' * (least > 1)}" if most is None else f"{most or 'no'} standard"
            cause = f"{method} takes {wanted} in the role {role}, and has {', '.join(names) or 'none'}"
            problems.add(cause, place, "Check the method, and mark a standard with `role: thru` or `role: line`.")


def _switch_terms(node: Node, named: NamedFiles) -> tuple[Complex, Complex]:
    if node.entries is None:
        found = s_parameters(named.sweep(node))
        if not {"S21", "S12"} <= set(found):
            fix = "Give a two-port file, or one file each under `forward:` and `reverse:`."
            raise refusal("the file has no S21 and S12", fix=fix)
        return found["S21"], found["S12"]
    terms = [list(s_parameters(named.sweep(node[way])).values()) for way in WAYS]
    for way, term in zip(WAYS, terms, strict=True):
        if len(term) != 1:
            raise refusal(f"the {way} switch term must be a one-port file", node.keys[way], "Give a .s1p file.")
    if terms[0][0] is terms[1][0]:
        raise refusal("both switch terms are one file", fix="Give each its own.")
    return terms[0][0], terms[1][0]
