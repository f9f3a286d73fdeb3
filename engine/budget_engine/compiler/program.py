"""A budget compiled to a list of small steps.

NumPy runs the steps over a grid and the workbook turns the same steps into cells, so the two cannot drift apart.
A step's key is its notation, with the names of the budget in braces: `{D}`, `u({D})`, `∂{Y}/∂{D}`.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TypeAlias

from budget_engine.compiler.size_limits import Effort
from budget_engine.errors import Place
from budget_engine.formulas.expression import ONE, Expr, Op, Ref, call, names, walk
from budget_engine.formulas.units import PLAIN, Unit
from budget_engine.model.definition import Entry
from budget_engine.model.ranges import Interval

Step: TypeAlias = "Given | Typed | Observations | Computed | Lookup"


@dataclass(frozen=True)
class Given:
    """A parameter, supplied by the grid."""

    name: str


@dataclass(frozen=True)
class Typed:
    """A number that stands in a file. The workbook holds it in exactly one cell."""

    value: float


@dataclass(frozen=True)
class TypedEdge:
    """A band edge that is typed in another unit than its step has. The step's value is `number` times `factor`."""

    number: float
    unit: Unit
    factor: Fraction


@dataclass(frozen=True)
class Observations:
    """Observations, each a typed number."""

    items: tuple[Expr, ...]


@dataclass(frozen=True)
class Computed:
    """A formula. It `varies` with the input quantities if it is an equation or a derivative of one.

    Any other formula sees only their estimates, and is a constant to the derivatives and to Monte Carlo.
    A `continuous` formula takes its limit where it is 0/0 or 0·∞.
    """

    expr: Expr
    varies: bool = False
    continuous: bool = False


@dataclass(frozen=True)
class Lookup:
    """The choice whose band holds `over`. Band i lies between edges i and i + 1; a missing edge is infinite.

    `upward` tells for each edge whether it belongs to the band above it. A missing choice is a hole.
    """

    over: Expr
    edges: tuple[Expr | None, ...]
    upward: tuple[bool, ...]
    choices: tuple[Expr | None, ...]

    def passed(self, index: int) -> Expr:
        """True where `over` lies beyond an edge."""
        edge = self.edges[index]
        assert edge is not None
        return call(">=" if self.upward[index] else ">", self.over, edge)

    def bounds(self) -> list[Expr]:
        """The conditions for lying within the outermost edges."""
        low = [] if self.edges[0] is None else [self.passed(0)]
        high = self.edges[-1]
        return low if high is None else [*low, call("<" if self.upward[-1] else "<=", self.over, high)]


@dataclass(frozen=True)
class Span:
    """One band that a figure lies in."""

    over: str
    unit: Unit
    interval: Interval
    low: Expr | None
    high: Expr | None
    place: Place | None = field(default=None, compare=False, repr=False)  # of the band's key


@dataclass(frozen=True)
class TypedFigure:
    """One typed number or formula of a file, with the bands around it: a row of the influence summary."""

    entry: Entry
    role: str
    spans: tuple[Span, ...]
    expr: Expr
    unit: Unit
    place: Place
    formula: Expr | None = None


@dataclass(frozen=True)
class Check:
    """A condition on a value that can only be tested on the grid."""

    holds: Expr
    cause: str
    place: Place
    fix: str


@dataclass(frozen=True)
class Origin:
    """What is known of a step besides how to compute it."""

    index: int
    unit: Unit
    place: Place | None
    context: str
    needs: tuple[str, ...]
    computed_needs: tuple[str, ...]  # without the typed numbers, of which a lookup can have thousands
    parameters: frozenset[str]
    elements: int  # names, numbers and operations


@dataclass(eq=False)
class Program:
    """Steps in an order in which each needs only earlier ones."""

    steps: dict[str, Step] = field(default_factory=dict)
    origins: dict[str, Origin] = field(default_factory=dict)
    symbols: dict[str, str] = field(default_factory=dict)
    typed_limits: dict[str, str] = field(default_factory=dict)  # a limit's notation → the step of its one number
    typed_edges: dict[Expr, TypedEdge] = field(default_factory=dict)
    figures: dict[tuple[Place, str], TypedFigure] = field(default_factory=dict)
    examples: dict[str, list[Entry]] = field(default_factory=dict)  # a step → the example figures in it
    checks: dict[Check, None] = field(default_factory=dict)
    doubts: dict[Check, None] = field(default_factory=dict)  # as checks, but they only warn
    validity: dict[Expr, None] = field(default_factory=dict)
    effort: Effort = field(default_factory=Effort)
    _keys: dict[tuple[str, Step], str] = field(default_factory=dict)
    _variants: dict[str, int] = field(default_factory=dict)

    def add(self, notation: str, step: Step, unit: Unit = PLAIN, place: Place | None = None, context: str = "") -> Ref:
        """The same notation with another content, as at another point, becomes a numbered variant."""
        key = self._keys.get((notation, step))
        if key is None:
            nodes = [node for expr in _expressions(step) for node in walk(expr)]
            self.effort.steps.spend(1, place)
            self.effort.elements.spend(len(nodes), place)
            variant = self._variants[notation] = self._variants.get(notation, 0) + 1
            key = self._keys[notation, step] = notation if variant == 1 else f"{notation} #{variant}"
            needs = tuple(dict.fromkeys(node.name for node in nodes if isinstance(node, Ref)))
            own = {step.name} if isinstance(step, Given) else set()
            parameters = frozenset(own.union(*(self.origins[need].parameters for need in needs)))
            computed = tuple(need for need in needs if not isinstance(self.steps[need], Typed))
            self.origins[key] = Origin(len(self.steps), unit, place, context, needs, computed, parameters, len(nodes))
            self.steps[key] = step
        return Ref(key)

    def typed(self, number: float, place: Place, unit: Unit, part: str = "") -> Ref:
        return self.add(f"{place}:{place.column}{part}", Typed(number), unit, place)

    def cell_factor(self, expr: Expr) -> Fraction:
        """What the number in a step's yellow cell is multiplied by."""
        return self.typed_edges[expr].factor if expr in self.typed_edges else Fraction(1)

    def varies(self, key: str) -> bool:
        step = self.steps[key]
        return isinstance(step, Computed) and step.varies

    def closure(
        self, keys: Iterable[str], within: Callable[[str], bool] = lambda key: True, *, typed: bool = True
    ) -> list[str]:
        """The steps that `keys` need, themselves included, in order. It does not look into or past the others."""
        found: set[str] = set()
        stack = list(keys)
        while stack:
            key = stack.pop()
            if key not in found and within(key):
                found.add(key)
                stack.extend(self.origins[key].needs if typed else self.origins[key].computed_needs)
        return sorted(found, key=lambda key: self.origins[key].index)

    def notation(self, key: str, symbol: Callable[[str], str] = str) -> str:
        """A key for print. `symbol` gets each name of the budget."""
        return re.sub(r"\{([^{}]*)\}", lambda match: symbol(match[1]), key)

    def covered(self, exprs: Iterable[Expr]) -> Expr:
        """True where every limit that `exprs` need has a band, and every parameter is valid."""
        roots = names(*exprs)
        conditions: dict[str, dict[Expr, None]] = {}

        def of(keys: Iterable[str]) -> dict[Expr, None]:
            return {condition: None for key in keys for condition in conditions[key]}

        order = self.closure(roots)
        # Only what a band's choice needs is tracked step by step; the rest is gathered in one pass below.
        chosen = (choice for key in order if isinstance(step := self.steps[key], Lookup) for choice in step.choices)
        nested = set(self.closure(names(*filter(None, chosen))))
        for key in order:
            step = self.steps[key]
            if isinstance(step, Lookup):
                inner = tuple(None if c is None else _all(of(names(c))) for c in step.choices)
                own = [*step.bounds(), *(of(names(step.over)) if key in nested else ())]
                if set(inner) != {ONE}:
                    own.append(self.add(f"[{key}]", Lookup(step.over, step.edges, step.upward, inner)))
                conditions[key] = dict.fromkeys(own)
            else:
                conditions[key] = of(self.origins[key].needs) if key in nested else {}
        reached, stack = {}, roots[::-1]
        while stack:
            if (key := stack.pop()) not in reached:
                reached[key] = step = self.steps[key]
                stack += names(step.over) if isinstance(step, Lookup) else self.origins[key].needs
        return self.add("[covered]", Computed(_all({**self.validity, **of(reached)})))


def _all(conditions: Iterable[Expr]) -> Expr:
    """One condition for many, with the bounds on each parameter merged: f ≥ max(…) and f ≤ min(…)."""
    bounds: dict[tuple[str, Expr], list[Expr]] = {}
    others = []
    for condition in conditions:
        if isinstance(condition, Op) and condition.name in ("<", "<=", ">", ">="):
            bounds.setdefault((condition.name, condition.args[0]), []).append(condition.args[1])
        else:
            others.append(condition)
    merged = [
        call(sign, over, edges[0] if len(edges) == 1 else call("max" if ">" in sign else "min", *edges))
        for (sign, over), edges in bounds.items()
    ]
    return call("and", *merged, *others) if merged or others else ONE


def _expressions(step: Step) -> list[Expr]:
    if isinstance(step, Lookup):
        return [step.over, *filter(None, step.edges), *filter(None, step.choices)]
    return [step.expr] if isinstance(step, Computed) else list(step.items) if isinstance(step, Observations) else []
