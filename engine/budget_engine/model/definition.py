"""A budget as its files state it, with `extends` resolved. Every entry knows where it was typed."""

from __future__ import annotations

import datetime
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from budget_engine.errors import BudgetEngineError, Place, Problem, refusal, suggestion
from budget_engine.files.yaml.fields import Text
from budget_engine.formulas.units import Unit
from budget_engine.model.distributions import Distribution
from budget_engine.model.ranges import Interval, Number
from budget_engine.model.values import Formula, Value


@dataclass(frozen=True, kw_only=True)
class Entry:
    """What every named entry has: its place, its wording and its provenance."""

    name: str
    place: Place
    symbol: str = ""
    description: Text = field(default_factory=Text)
    source: Text = field(default_factory=Text)
    note: Text = field(default_factory=Text)
    example: bool = False
    keys: Mapping[str, Place] = field(default_factory=dict, compare=False)

    def place_of(self, key: str) -> Place:
        return self.keys.get(key, self.place)


@dataclass(frozen=True, kw_only=True)
class Parameter(Entry):
    """A condition of the measurement, without uncertainty. `default` is where a single budget table is shown."""

    unit: Unit
    values: tuple[float, ...]
    is_axis: bool
    default: float
    valid: Interval
    choices: tuple[float, ...]
    per_job: bool


@dataclass(frozen=True, kw_only=True)
class Limit(Entry):
    """An `informative` limit is listed for the reader, and need not be used."""

    unit: Unit | None
    value: Value
    informative: bool = False


@dataclass(frozen=True, kw_only=True)
class Equation(Entry):
    unit: Unit | None
    formula: Formula


@dataclass(frozen=True, kw_only=True)
class Quantity(Entry):
    """An input quantity. `values` holds what was given of estimate, half_width, standard, expanded, k, and so on.

    The two ends of `between` are `low` and `high`. An exact constant has no distribution.
    """

    unit: Unit | None
    distribution: Distribution | None
    values: Mapping[str, Value]
    observations: tuple[Number, ...]

    @property
    def has_complex_size(self) -> bool:
        shaped = not self.values.keys().isdisjoint(("standard_re", "standard_abs", "covariance_11"))
        return shaped or bool(self.distribution and self.distribution.circular)


@dataclass(frozen=True)
class Correlation:
    between: tuple[str, str]
    r: Value
    entry: Entry


@dataclass(frozen=True)
class Simultaneous:
    """Quantities whose observations were taken in sets, one reading of each at a time."""

    names: tuple[str, ...]
    place: Place


@dataclass(frozen=True)
class Coverage:
    """A fixed coverage factor, or a probability and the method that turns it into one."""

    k: Value | None = None
    probability: float | None = None
    method: str = "student-t"
    note: Text = field(default_factory=Text)


@dataclass(frozen=True)
class Rounding:
    """To `digits` significant digits or, where given, to a fixed number of `decimals`."""

    digits: int = 2
    decimals: int | None = None
    mode: str = "up"


@dataclass(frozen=True)
class AnnexEntry:
    """How a result appears in the annex. `over` is the axis that gives its measuring range."""

    listed: bool = True
    quantity: Text = field(default_factory=Text)
    over: str | None = None
    range: Text = field(default_factory=Text)
    form: str | None = None
    remarks: Text = field(default_factory=Text)


@dataclass(frozen=True, kw_only=True)
class Measurand(Entry):
    """An entry of `results`: how the uncertainty of one equation is found and stated.

    `stated_as` is "absolute", "relative" or "dB", and `ratio` says whether the result is a "power" or an "amplitude".
    """

    unit: Unit | None = None
    floor: Value | None = None
    rounding: Rounding = Rounding()
    coverage: Coverage = Coverage()
    second_order: bool = False
    indeterminate_if: Formula | None = None
    upper_bound_if: Formula | None = None
    repeatability: str | None = None
    reflection: str | None = None
    stated_as: str = "absolute"
    ratio: str | None = None
    annex: AnnexEntry = field(default_factory=AnnexEntry)


@dataclass(frozen=True)
class Supplied:
    """What a measurement gives a parameter: a column, or a `part` of a complex one.

    The parts are abs, arg, re, im and dB; max_abs, the larger magnitude of both directions; and
    var_re, var_im and cov of its covariance.
    """

    column: str
    part: str | None
    place: Place


@dataclass(frozen=True)
class DocumentControl:
    """The control data of the footer. `fields` holds chapter, issue, created and approved."""

    fields: Mapping[str, Text] = field(default_factory=dict)
    language: str | None = None
    review: datetime.date | None = None
    places: Mapping[str, Place] = field(default_factory=dict)


@dataclass(frozen=True)
class InfluenceTable:
    """The limits of one setup. `damaged` lists the names that could not be read, so that using one is no new error."""

    title: Text = field(default_factory=Text)
    connector: Text = field(default_factory=Text)
    note: Text = field(default_factory=Text)
    limits: Mapping[str, Limit] = field(default_factory=dict)
    files: tuple[Path, ...] = ()
    places: Mapping[str, Place] = field(default_factory=dict)
    damaged: frozenset[str] = frozenset()


@dataclass(frozen=True, eq=False)
class Definition:
    """`entries` is the one namespace of parameters, limits, quantities and equations, in the files' order.

    A budget without setups has one, with an empty name. `files` lists every file read, this one first.
    `uses` gives each name for other budgets their definitions; the first that has the setup at hand counts.
    `doubts` are the warnings that show in reading.
    """

    files: tuple[Path, ...]
    title: Text = field(default_factory=Text)
    description: Text = field(default_factory=Text)
    document: DocumentControl = field(default_factory=DocumentControl)
    entries: Mapping[str, Entry] = field(default_factory=dict)
    setups: Mapping[str, InfluenceTable] = field(default_factory=lambda: {"": InfluenceTable()})
    correlations: tuple[Correlation, ...] = ()
    simultaneous: tuple[Simultaneous, ...] = ()
    declared_results: Mapping[str, Measurand] = field(default_factory=dict)
    places: Mapping[str, Place] = field(default_factory=dict)
    measurement: Mapping[str, Supplied] = field(default_factory=dict)
    complex_results: tuple[str, ...] = ()
    impedance: float = 50.0
    uses: Mapping[str, tuple[Definition, ...]] = field(default_factory=dict)
    damaged: frozenset[str] = frozenset()
    doubts: tuple[Problem, ...] = ()

    @property
    def path(self) -> Path:
        return self.files[0]

    @property
    def parameters(self) -> dict[str, Parameter]:
        return {name: entry for name, entry in self.entries.items() if isinstance(entry, Parameter)}

    @property
    def quantities(self) -> dict[str, Quantity]:
        return {name: entry for name, entry in self.entries.items() if isinstance(entry, Quantity)}

    @property
    def equations(self) -> dict[str, Equation]:
        return {name: entry for name, entry in self.entries.items() if isinstance(entry, Equation)}

    @property
    def results(self) -> Mapping[str, Measurand]:
        return self.declared_results or {name: self.measurand(name) for name in self.equations}

    @property
    def cartesian_results(self) -> set[str]:
        """The real and imaginary parts of complex results, which are plain numbers but no magnitudes."""
        return {f"{name}_{part}" for name in self.complex_results for part in ("re", "im")}

    def measurand(self, name: str) -> Measurand:
        """The declared result, or the defaults for an equation that is not listed as one."""
        return self.declared_results.get(name) or Measurand(name=name, place=self.entries[name].place)


ANY_NAME = "*"
"""In `damaged`: a whole file or section was unreadable, so any unknown name may have been in it."""


def used_budget(user: Definition, name: str, setup: str) -> tuple[Definition, str]:
    """The budget behind a name of `uses`, and its setup: the one named like the user's, unless it has none."""
    if name in user.damaged or (name not in user.uses and ANY_NAME in user.damaged):
        raise BudgetEngineError
    if name not in user.uses:
        raise refusal(f"no budget is used as {name}", fix=suggestion(name, user.uses, "Name its file under `uses`."))
    for other in user.uses[name]:
        if setup in other.setups or "" in other.setups:
            return other, setup if setup in other.setups else ""
    offered = [each for other in user.uses[name] for each in other.setups]
    if not setup and len(offered) == 1:
        return user.uses[name][0], offered[0]
    cause = f"{name} has no setup {setup}" if setup else f"{name} has several setups, and this budget has none"
    raise refusal(cause, fix=f"Setups are matched by name. It has: {', '.join(offered)}.")
