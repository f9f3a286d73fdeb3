"""Reads a budget with the files that it names: its base and its influence tables."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TypeVar

from budget_engine import caps
from budget_engine.errors import BudgetEngineError, Place, Problems, located, refusal, suggestion
from budget_engine.files.text import Reader, normalised, shown
from budget_engine.files.yaml.fields import LANGUAGES, Fields, Text, read_date, read_integer, read_path
from budget_engine.files.yaml.file_kinds import kind_of_tree
from budget_engine.files.yaml.located import Node
from budget_engine.files.yaml.schema import read_yaml, validate
from budget_engine.formulas.units import parse_unit
from budget_engine.model import read_entries
from budget_engine.model.complex_parts import with_parts
from budget_engine.model.definition import (
    ANY_NAME,
    Correlation,
    Definition,
    DocumentControl,
    Entry,
    InfluenceTable,
    Parameter,
    Simultaneous,
    Supplied,
)
from budget_engine.model.names_or_units import with_names_told_from_units
from budget_engine.model.values import read_value

E = TypeVar("E", bound=Entry)
_SECTIONS: Mapping[str, Callable[[str, Place, Node, Problems], Entry]] = {
    "parameters": read_entries.read_parameter,
    "limits": read_entries.read_limit,
    "model": read_entries.read_equation,
    "quantities": read_entries.read_quantity,
}
_UNREADABLE = frozenset({ANY_NAME})
_TEXTS = frozenset({"title", "description", "source", "note", "document", "annex", "symbol"})
_OPERATOR = re.compile(r"(?<=[^\s])(?<![0-9][eE])\s*[-+−]|[*/^·×⋅(;√]|, ")


def duplicate(entry: Entry, other: Entry) -> BudgetEngineError:
    fix = "Rename one of them: parameters, limits, quantities and equations share one set of names."
    return refusal(f"{entry.name} is already defined at {other.place}", entry.place, fix)


class Files:
    """The files of one run, each read once. Errors go to `problems`, and reading goes on with what is sound."""

    def __init__(self, reader: Reader, problems: Problems) -> None:
        self.reader, self.problems = reader, problems
        self.opened: list[Path] = []
        self._budgets: dict[Path, Definition] = {}
        self._finished: dict[Path, Definition] = {}
        self._tables: dict[Path, InfluenceTable] = {}
        self._operators = self._points = 0

    def budget(self, path: Path) -> Definition:
        path = normalised(path)
        base = self._as_written(path)
        if path not in self._finished:
            self._finished[path] = with_parts(with_names_told_from_units(base, self.problems))
        return self._finished[path]

    def _as_written(self, path: Path) -> Definition:
        if path not in self._budgets:
            with self._opening(path, "budget") as root:
                self._budgets[path] = self._read_budget(path, root)
        return self._budgets[path]

    def table(self, path: Path) -> InfluenceTable:
        path = normalised(path)
        if path not in self._tables:
            with self._opening(path, "influence_table") as root:
                self._tables[path] = self._read_table(path, root)
        return self._tables[path]

    @contextmanager
    def _opening(self, path: Path, kind: str) -> Iterator[Node]:
        if path in self.opened:
            circle = " → ".join(step.name for step in [*self.opened[self.opened.index(path) :], path])
            raise refusal(f"the files refer to each other in a circle: {circle}", fix="Remove one of the references.")
        if len(self.opened) >= caps.INCLUDE_DEPTH:
            raise refusal(f"files include each other more than {caps.INCLUDE_DEPTH} deep", fix="Merge some of them.")
        root = read_yaml(path, self.problems, self.reader)
        found = kind_of_tree(root)
        if (
            {found, kind} == {"budget", "influence_table"}
            and "extends" not in root.keys
            and root.keys.keys() != {"format"}
        ):
            names = {"budget": "a budget", "influence_table": "an influence table"}
            fix = "A budget has `model` and `quantities`, and names its influence tables under `setups`."
            raise refusal(f"{shown(path)} is {names[found]}, where {names[kind]} is needed", fix=fix)
        self._weigh(root)
        self.opened.append(path)
        try:
            yield validate(root, kind, self.problems)
        finally:
            self.opened.pop()

    def _weigh(self, root: Node) -> None:
        """Refuse too many names, formulas and points of ranges before any is read."""
        if sum(len(node.keys) for key, node in (root.entries or {}).items() if key in _SECTIONS) > caps.NAMES:
            raise refusal(f"the file defines more than the limit of {caps.NAMES} names", root.place, "Split it.")
        stack = [("", root, 0)]
        while stack:
            key, node, depth = stack.pop()
            if node.text and key == "points" and depth == 4:
                with suppress(BudgetEngineError):
                    self._points += read_integer(node, 2, caps.RANGE_POINTS)
            self._operators += len(_OPERATOR.findall(" ".join((node.text or "").split())))
            if self._points > caps.RANGE_POINTS:
                cause = f"the ranges together have more than the limit of {caps.RANGE_POINTS} points"
                raise refusal(cause, node.place, "Use fewer points.")
            if self._operators > caps.OPERATORS:
                cause = f"the formulas together have more than the limit of {caps.OPERATORS} operators"
                raise refusal(cause, node.place, "Split the budget.")
            stack += [(key, item, depth + 1) for item in node.items or ()]
            # One level below a section, the keys are the user's own names.
            stack += [(k, v, depth + 1) for k, v in (node.entries or {}).items() if depth == 1 or k not in _TEXTS]

    def _section(
        self, root: Node, key: str, read: Callable[[str, Place, Node, Problems], E], damaged: set[str]
    ) -> dict[str, E]:
        section, found = root.get(key), {}
        if section is None:
            return {}
        if section.damaged or section.incomplete:
            damaged.add(ANY_NAME)
        for name, node in (section.entries or {}).items():
            with self.problems.collect():
                read_entries.check_name(name, section.keys[name])
                found[name] = read(name, section.keys[name], node, self.problems)
            if name not in found:
                damaged.add(name)
        return found

    def _read_table(self, path: Path, root: Node) -> InfluenceTable:
        fields = Fields(root, self.problems)
        base = fields.get("extends", lambda node: self.table(read_path(node, path))) or InfluenceTable()
        damaged = set(base.damaged | _UNREADABLE if fields.failed else base.damaged)
        limits = self._section(root, "limits", read_entries.read_limit, damaged)
        source, example = fields.text("source"), fields.flag("example")
        for name, limit in limits.items():
            limits[name] = replace(limit, source=limit.source or source, example=limit.example or example)
        return InfluenceTable(
            title=fields.text("title") or base.title,
            connector=fields.text("connector") or base.connector,
            note=fields.text("note"),
            limits={**base.limits, **limits},
            files=(path, *base.files),
            places={**base.places, **root.keys},
            damaged=frozenset(damaged),
        )

    def _read_budget(self, path: Path, root: Node) -> Definition:
        fields = Fields(root, self.problems)
        base = fields.get("extends", lambda node: self._as_written(read_path(node, path))) or Definition(())
        damaged = set(base.damaged | _UNREADABLE if fields.failed else base.damaged)
        own: dict[str, Entry] = {}
        for key in filter(_SECTIONS.__contains__, root.keys):
            for name, entry in self._section(root, key, _SECTIONS[key], damaged).items():
                with self.problems.collect():
                    if own.setdefault(name, entry) is not entry:
                        raise duplicate(entry, own[name])
        own_setups = fields.get("setups", partial(self._read_setups, holder=path))
        if own_setups is None and "setups" in fields:
            damaged.add(ANY_NAME)
        setups = own_setups or base.setups
        unused = {file for table in base.setups.values() for file in table.files}
        files = [path, *(file for file in base.files if file not in unused)]
        files += [file for table in setups.values() for file in table.files]
        uses = {**base.uses, **(fields.get("uses", partial(self._read_uses, holder=path, damaged=damaged)) or {})}
        files += [file for others in uses.values() for other in others for file in other.files]

        def read_measurement(node: Node) -> dict[str, Supplied]:
            known = [name for name, entry in {**base.entries, **own}.items() if isinstance(entry, Parameter)]
            for name in node.mapping().keys() - known if not damaged else ():
                self.problems.add(
                    f"{name} is no parameter", node.keys[name], suggestion(name, known, "Declare it as one.")
                )
            return {name: read_entries.read_supplied(item) for name, item in node.mapping().items()}

        listed = root["setups"].keys if own_setups else {}
        correlations = fields.get("correlations", self._read_correlations) or {}
        inherited = {frozenset(correlation.between): correlation for correlation in base.correlations}
        return Definition(
            files=tuple(dict.fromkeys(files)),
            title=fields.text("title") or base.title,
            description=fields.text("description") or base.description,
            document=fields.get("document", partial(self._read_document, base=base.document)) or base.document,
            entries={name: entry for name, entry in {**base.entries, **own}.items() if name not in damaged},
            setups=setups,
            correlations=tuple({**inherited, **correlations}.values()),
            simultaneous=fields.get("simultaneous", _read_simultaneous) or base.simultaneous,
            declared_results={
                **base.declared_results,
                **self._section(root, "results", read_entries.read_measurand, set()),
            },
            places={**base.places, **root.keys, **{f"setup {name}": at for name, at in listed.items()}},
            measurement={**base.measurement, **(fields.get("measurement", read_measurement) or {})},
            impedance=fields.get("impedance", lambda node: read_entries.read_measure(node).to(parse_unit("Ω")))
            or base.impedance,
            uses=uses,
            damaged=frozenset(damaged),
        )

    def _read_uses(self, node: Node, holder: Path, damaged: set[str]) -> dict[str, tuple[Definition, ...]]:
        uses = {}
        for name, files in node.mapping().items():
            with self.problems.collect(), located(files.place):
                read_entries.check_name(name, node.keys[name])
                uses[name] = tuple(self.budget(read_path(file, holder)) for file in files.items or [files])
            if name not in uses:
                damaged.add(name)
        return uses

    def _read_setups(self, node: Node, holder: Path) -> dict[str, InfluenceTable]:
        setups = dict.fromkeys(node.mapping(), InfluenceTable(damaged=_UNREADABLE))
        for name, file in node.mapping().items():
            with self.problems.collect(), located(file.place):
                setups[name] = self.table(read_path(file, holder))
        return setups

    def _read_document(self, node: Node, base: DocumentControl) -> DocumentControl:
        fields = Fields(node, self.problems)
        texts: dict[str, Text] = {
            key: fields.text(key) for key in ("chapter", "issue", "created", "approved") if key in fields
        }
        return DocumentControl(
            fields={**base.fields, **texts},
            language=fields.word("language", LANGUAGES) or base.language,
            review=fields.get("review", read_date) or base.review,
            places={**base.places, **node.keys},
        )

    def _read_correlations(self, node: Node) -> dict[frozenset[str], Correlation]:
        found: dict[frozenset[str], Correlation] = {}
        for item in node.sequence():
            with self.problems.collect():
                first, second = (name.scalar() for name in item["between"].sequence())
                name, pair = f"r({first}, {second})", frozenset((first, second))
                if len(pair) == 1 or pair in found:
                    cause = f"{name} is given twice" if pair in found else f"{first} is correlated with itself"
                    raise refusal(cause, item.place, "List each pair of different quantities once.")
                entry = Entry(**read_entries.heading(name, item.place, Fields(item, self.problems)))
                found[pair] = Correlation((first, second), read_value(item["r"], name, self.problems), entry)
        return found


def _read_simultaneous(node: Node) -> tuple[Simultaneous, ...]:
    return tuple(
        Simultaneous(tuple(name.scalar() for name in group.sequence()), group.place) for group in node.sequence()
    )
