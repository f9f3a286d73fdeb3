"""Gathers the typed figures of all setups into the entries of the influence summary."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from budget_engine.compiler.program import TypedFigure
from budget_engine.errors import Place
from budget_engine.formulas.expression import Num, names, walk
from budget_engine.language import Language
from budget_engine.model.definition import Entry, Limit
from budget_exporters.views.cells import Point


@dataclass(frozen=True)
class Part:
    """The figures that each setup has for one role of an entry. A `measured` one is a value, and no limit."""

    role: str
    by_setup: list[list[TypedFigure]]
    measured: bool

    @property
    def own_bands(self) -> bool:
        """Whether the setups type their bands apart, so that no band of one is a band of all."""
        typed = {tuple(figure.spans for figure in figures) for figures in self.by_setup if figures}
        return len(typed) > 1


@dataclass(frozen=True)
class Influence:
    """The entries of one name. `entries` has that of each setup, by its position, and lacks a setup without one."""

    entries: dict[int, Entry]
    parts: list[Part]


def role_name(role: str, say: Language) -> str:
    if role.startswith("observation"):
        return role.replace("observation", say("Beobachtung", "observation"))
    return {
        "limit": "",
        "estimate": say("Schätzwert", "estimate"),
        "half_width": say("Halbbreite", "half-width"),
        "standard": say("Standardunsicherheit", "standard uncertainty"),
        "expanded": say("erweiterte Unsicherheit", "expanded uncertainty"),
        "low": say("untere Grenze", "lower limit"),
        "high": say("obere Grenze", "upper limit"),
        "dof": say("Freiheitsgrade", "degrees of freedom"),
        "pooled_standard_deviation": say("gepoolte Standardabweichung", "pooled standard deviation"),
        "radius": say("Radius", "radius"),
        "floor": say("Untergrenze von U", "floor of U"),
    }.get(role, role)


def influences(points: Sequence[Point]) -> Iterator[Influence]:
    """In the order of the files, with the budget's own entries last. `points` holds one point of each setup."""
    sizes = {name for point in points for name in _names_in_sizes(point)}
    for by_setup in _by_name(points):
        entries = {setup: figures[0].entry for setup, figures in by_setup.items()}
        informative = any(isinstance(entry, Limit) and entry.informative for entry in entries.values())
        is_size = not informative and any(entry.name in sizes for entry in entries.values())
        parts = []
        for role in dict.fromkeys(figure.role for figures in by_setup.values() for figure in figures):
            of_role = [[f for f in by_setup.get(setup, []) if f.role == role] for setup in range(len(points))]
            parts.append(Part(role, of_role, measured=not is_size if role == "limit" else _is_value(role)))
        yield Influence(entries, parts)


def _is_value(role: str) -> bool:
    return role == "estimate" or role.startswith("observation")


def _has_row(figure: TypedFigure) -> bool:
    """All but a size or an estimate that only names other entries, and so holds no figure of its own."""
    if figure.formula is None or figure.spans or isinstance(figure.entry, Limit):
        return True
    return any(isinstance(node, Num) and node.value for node in walk(figure.formula))


def _by_name(points: Sequence[Point]) -> list[dict[int, list[TypedFigure]]]:
    """Entries of one name are joined, unless a setup has both, as it can through `uses`."""
    by_place: dict[tuple[Place, str], dict[int, list[TypedFigure]]] = {}
    for setup, point in enumerate(points):
        for figure in point.run.compiled.program.figures.values():
            if _has_row(figure):
                by_place.setdefault((figure.entry.place, figure.entry.name), {}).setdefault(setup, []).append(figure)
    own = {equation.place.file for equation in points[0].run.compiled.definition.equations.values()}
    files = sorted(dict.fromkeys(place.file for place, _ in by_place), key=lambda file: file in own)
    joined: list[dict[int, list[TypedFigure]]] = []
    named: dict[str, list[dict[int, list[TypedFigure]]]] = {}
    for place, name in sorted(by_place, key=lambda key: (files.index(key[0].file), key[0].line or 0)):
        by_setup = by_place[place, name]
        namesakes = named.setdefault(name, [])
        other = next((other for other in namesakes if other.keys().isdisjoint(by_setup)), None)
        if other is None:
            namesakes.append(by_setup)
            joined.append(by_setup)
        else:
            other.update(by_setup)
    return joined


def _names_in_sizes(point: Point) -> set[str]:
    """The names that an uncertainty or a floor is written in, directly or through other limits."""
    in_limit: dict[str, list[str]] = {}
    pending: list[str] = []
    for figure in point.run.compiled.program.figures.values():
        if figure.formula is not None and figure.role == "limit":
            in_limit.setdefault(figure.entry.name, []).extend(names(figure.formula))
        elif figure.formula is not None and not _is_value(figure.role):
            pending += names(figure.formula)
    found: set[str] = set()
    while pending:
        if (name := pending.pop()) not in found:
            found.add(name)
            pending += in_limit.get(name, [])
    return found
