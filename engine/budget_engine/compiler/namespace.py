"""Gives each name of a budget its steps in the program, for one setup and one binding of the parameters."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeVar

from budget_engine import caps
from budget_engine.compiler.band_lookup import Slot, lookup
from budget_engine.compiler.entry_units import as_entry, as_equation, is_bare, of_name
from budget_engine.compiler.program import Check, Computed, Given, Program, Span, Step, TypedFigure
from budget_engine.compiler.sensitivities import Sensitivities
from budget_engine.errors import BudgetEngineError, Place, Problems, located, nearest, refusal, shortened, suggestion
from budget_engine.formulas.complex_arithmetic import Parts, lowered, parts_of
from budget_engine.formulas.expression import ZERO, Expr, Num, Op, Ref, call, constant, names, size, walk
from budget_engine.formulas.parser import ESTIMATE, constant_value
from budget_engine.formulas.terms import Term, Traits, traits_of_any
from budget_engine.formulas.unit_analysis import Analysis, typed_term
from budget_engine.formulas.unit_conversion import ratio_within
from budget_engine.formulas.unit_rules import SCALES, Kind, kind_of
from budget_engine.formulas.units import LEVEL, PLAIN, Unit, is_unit
from budget_engine.model.definition import (
    ANY_NAME,
    Definition,
    Entry,
    Equation,
    Limit,
    Parameter,
    Quantity,
    used_budget,
)
from budget_engine.model.ranges import Number
from budget_engine.model.values import Bands, Formula, Value

T = TypeVar("T")
_FAILED = object()
_SUGGESTIONS = 20  # each searches all names


@dataclass
class Compilation:
    """What all namespaces of one program share.

    `uncertainty` gives u or U of an equation and `estimate` that of a quantity. They are passed in because they
    build on this module. `borrowed` has, for each step that a formula takes as u or U, the k in it and its 1/ν.
    """

    program: Program
    problems: Problems
    uncertainty: Callable[[Namespace, str, str], Term]
    estimate: Callable[[Namespace, Quantity], Term]
    sensitivities: Sensitivities
    pending: list[tuple[Definition, str, str]] = field(default_factory=list)
    used: set[Place] = field(default_factory=set)
    borrowed: dict[str, tuple[Expr | None, Expr]] = field(default_factory=dict)
    undeclared: dict[tuple[Path, str], str] = field(default_factory=dict)  # the fix for each unknown name


class Namespace:
    def __init__(
        self,
        compilation: Compilation,
        definition: Definition,
        setup: str,
        bindings: Mapping[str, Expr] | None = None,
        context: str = "",
        prefix: str = "",
    ) -> None:
        self.compilation, self.program = compilation, compilation.program
        self.definition, self.setup, self.context = definition, setup, context
        self.bindings, self.prefix = bindings or {}, prefix
        table = definition.setups[setup]
        self.entries: Mapping[str, Entry] = {**definition.entries, **table.limits}
        self.damaged = definition.damaged | table.damaged
        self._known: dict[tuple[str, str], Any] = {}
        self._elsewhere: dict[object, Namespace] = {}
        for doubt in definition.doubts:
            self.doubt(ZERO, doubt.cause, doubt.place or Place(definition.path.name), doubt.fix)

    def once(self, aspect: str, name: str, compute: Callable[[], T]) -> T:
        """Compile one aspect of a name a single time, refusing circles. A failure is reported a single time too."""
        if (aspect, name) not in self._known:
            with self._pending(aspect, name):
                self._known[aspect, name] = self.compilation.problems.attempt(lambda: [compute()]) or _FAILED
        if self._known[aspect, name] is _FAILED:
            raise BudgetEngineError
        result: T = self._known[aspect, name][0]
        return result

    @contextmanager
    def _pending(self, aspect: str, name: str) -> Iterator[None]:
        pending = self.compilation.pending
        for index, (definition, *rest) in enumerate(pending):
            if definition is self.definition and rest == [aspect, name]:
                circle = " → ".join([*dict.fromkeys(step[2] for step in pending[index:]), name])
                raise refusal(f"the definitions run in a circle: {circle}", fix="Nothing may depend on itself.")
        if len(pending) >= caps.DEFINITION_DEPTH:
            cause = f"more than {caps.DEFINITION_DEPTH} definitions each wait for a later one"
            raise refusal(cause, fix="Write each definition before those that use it.")
        pending.append((self.definition, aspect, name))
        try:
            yield
        finally:
            pending.pop()

    def label(self, name: str) -> str:
        """The name as it stands in the notation of a step."""
        return f"{{{self.prefix}{name}}}"

    def add(self, notation: str, step: Step | Expr, unit: Unit = PLAIN, place: Place | None = None) -> Ref:
        return self.program.add(notation, Computed(step) if isinstance(step, Expr) else step, unit, place, self.context)

    def require(self, holds: Expr, cause: str, place: Place, fix: str) -> None:
        self.program.checks[Check(holds, cause, place, fix)] = None

    def doubt(self, holds: Expr, cause: str, place: Place, fix: str) -> None:
        self.program.doubts[Check(holds, cause, place, fix)] = None

    def entry(self, name: str) -> Entry:
        if name in self.entries:
            return self.entries[name]
        if name in self.damaged or ANY_NAME in self.damaged:
            raise BudgetEngineError
        if any(name in table.limits for table in self.definition.setups.values()):
            raise self._missing_limit(name)
        fixes, key = self.compilation.undeclared, (self.definition.path, name)
        if key not in fixes:
            known = self.entries if len(fixes) < _SUGGESTIONS else ()
            fix = "Declare it under parameters, limits or quantities, or correct the name."
            as_unit = f" If it is a unit, put that in brackets after its number, as in 2[{name}]." * is_unit(name)
            fixes[key] = suggestion(name, known, fix + as_unit)
        raise refusal(f"{shortened(name)} is not declared", fix=fixes[key])

    def _missing_limit(self, name: str) -> BudgetEngineError:
        """For a limit that other setups have. The fault is in this setup's table, perhaps in a name like it."""
        tables = self.definition.setups
        own = tables[self.setup]
        having = next(setup for setup, table in tables.items() if name in table.limits)
        cause = f"the setup {self.setup} has no limit {name}"
        if near := nearest(name, own.limits.keys() - tables[having].limits.keys()):
            return refusal(cause, own.limits[near].place, f"Did you mean {name} where it has {near}?")
        return refusal(cause, own.places.get("limits"), f"Add it to this influence table; {having} has it.")

    def term(self, name: str) -> Term:
        """A parameter, a limit, an equation or the estimate of a quantity."""
        entry = self.entry(name)
        return self.once("value", name, lambda: self.marked(entry, self._compiled(entry)))

    def marked(self, entry: Entry, term: Term) -> Term:
        """Record it if the term is an example figure, so that whatever rests on it can say so."""
        for key in names(term.expr) if entry.example else ():
            self.program.examples.setdefault(key, []).append(entry)
        return term

    def compiled_terms(self) -> list[tuple[str, Term]]:
        """The names that have their steps by now, in the file's order."""
        known = ((name, self._known.get(("value", name), _FAILED)) for name in self.entries)
        return [(name, found[0]) for name, found in known if found is not _FAILED]

    def _compiled(self, entry: Entry) -> Term:
        label, declared = self.label(entry.name), self.definition.declared_results.get(entry.name)
        symbol = (declared and declared.symbol) or entry.symbol or entry.name
        of_other = f"{', ' if '_' in symbol else '_'}{self.prefix[:-1]}" if self.prefix else ""
        self.program.symbols[label[1:-1]] = symbol + of_other
        if isinstance(entry, Parameter):
            return self._parameter(entry)
        if isinstance(entry, Quantity):
            term = self.compilation.estimate(self, entry)
        elif isinstance(entry, Limit):
            term = self.value(entry.value, Slot(entry, "limit", label, entry.unit))
            if isinstance(term.expr, Ref) and isinstance(entry.value, Number):
                self.program.typed_limits[label] = term.expr.name
            return of_name(term, term.expr, exact=True)
        else:
            assert isinstance(entry, Equation)
            unit = (declared and declared.unit) or entry.unit
            with located(entry.formula.place, entry.name):
                analysis = self._analysis(entry.formula.expr)
                term = as_equation(analysis, analysis.term(entry.formula.expr), unit)
                self._note_doubts(analysis, entry.name, entry.formula.place)
        varies = isinstance(entry, Equation)
        with located(entry.place, entry.name):
            expr = self._lowered(term.expr, label, varies)
        if isinstance(entry, Quantity) and entry.has_complex_size and not parts_of(expr):
            expr = call("complex", expr, 0)
        notations = (
            zip((f"Re {label}", f"Im {label}"), parts, strict=True) if (parts := parts_of(expr)) else [(label, expr)]
        )
        steps = [self.add(n, Computed(part, varies, continuous=True), term.unit, entry.place) for n, part in notations]
        exact = not (isinstance(entry, Quantity) and entry.distribution)
        return of_name(term, call("complex", *steps) if parts else steps[0], exact=exact)

    def _lowered(self, expr: Expr, label: str, varies: bool = False) -> Expr:
        """Intermediate complex values become steps, numbered within the formula."""
        held: dict[Parts, str] = {}

        def hold(*parts: Expr) -> Parts:
            name = (
                held.setdefault((parts[0], parts[1]), f"z{len(held) + 1}({label})")
                if any(size(p) > 2 for p in parts)
                else ""
            )
            re, im = (
                self.add(f"{word} {name}", Computed(part, varies)) if size(part) > 2 else part
                for word, part in zip(("Re", "Im"), parts, strict=True)
            )
            return re, im

        return lowered(expr, hold)

    def _real(self, expr: Expr, label: str) -> Expr:
        real = self._lowered(expr, label)
        if parts_of(real):
            fix = "Take re, im, abs or arg of it. Only equations and the estimates of quantities can be complex."
            raise refusal("the value is complex, where a real one is needed", fix=fix)
        return real

    def _parameter(self, parameter: Parameter) -> Term:
        step = self.bindings.get(parameter.name) or Given(parameter.name)
        passed_on = isinstance(step, Ref) and isinstance(self.program.steps[step.name], Given)
        x = step if isinstance(step, Ref) and passed_on else self.add(self.label(parameter.name), step, parameter.unit)
        valid = parameter.valid
        for end, sign in ((valid.low, ">" if valid.low_open else ">="), (valid.high, "<" if valid.high_open else "<=")):
            if math.isfinite(end):
                self.program.validity[call(sign, x, end)] = None
        if parameter.choices:
            self.program.validity[call("or", *(call("==", x, choice) for choice in parameter.choices))] = None
        unit = parameter.unit
        return Term(x, unit, Traits(zeros=float(kind_of(unit) in SCALES), shows_scale=bool(ratio_within(unit))))

    def _analysis(self, expr: Expr, estimate: Term | None = None) -> Analysis:
        """The names are looked up first, so that one fault in a formula hides none of its unknown names."""
        self.look_up_names(expr)
        return Analysis(lambda node: self._resolve(node, estimate))

    def look_up_names(self, expr: Expr) -> None:
        """Refuses every name of a formula that is not declared."""
        unknown = Problems()
        foreign = {node.args[0] for node in walk(expr) if isinstance(node, Op) and node.name == "="}
        for name in names(expr):
            if "." not in name and Ref(name) not in foreign:
                unknown.attempt(self.entry, name)
        unknown.raise_any()

    def _note_doubts(self, analysis: Analysis, subject: str, place: Place, spans: tuple[Span, ...] = ()) -> None:
        """A doubt that does not depend on the values, and refuses, is raised at once."""
        for doubt in analysis.doubts:
            if doubt.refuses and doubt.holds == ZERO:
                raise refusal(doubt.cause, fix=doubt.fix)
            holds = self._real(doubt.holds, self.label(subject))
            note = self.require if doubt.refuses else self.doubt
            note(holds if holds == ZERO else self._within(spans, holds), f"{subject}: {doubt.cause}", place, doubt.fix)

    def _within(self, spans: tuple[Span, ...], holds: Expr) -> Expr:
        """A condition that need hold only inside some bands."""
        outside = []
        for span in spans:
            over = self._real(self.term(span.over).expr, span.over)
            outside += [call("<=" if span.interval.low_open else "<", over, span.low)] if span.low else []
            outside += [call(">=" if span.interval.high_open else ">", over, span.high)] if span.high else []
        return call("or", *outside, holds) if outside else holds

    def _resolve(self, node: Expr, estimate: Term | None = None) -> Term:
        if isinstance(node, Ref) and "." in node.name:
            fix = f"Of another budget, u({node.name}) and U({node.name}) can be used. A name has no dot."
            raise refusal(f"{shortened(node.name)} cannot stand here", fix=fix)
        if isinstance(node, Ref):
            self.compilation.used.add(self.entry(node.name).place)
            return self.term(node.name)
        if node == ESTIMATE:
            if estimate is None:
                raise refusal("`of estimate` can only give the size of a quantity", fix="Write it in that quantity.")
            if estimate.unit.dimension == LEVEL and estimate.unit.zero not in ("", "carrier"):
                cause = f"a share of a level in {estimate.unit} has no meaning, since its zero is arbitrary"
                raise refusal(cause, fix="Give the size in dB: 1 % of a power is 10*lg(1 + 1 %).")
            shown = Traits(shows_scale=estimate.traits.shows_scale)
            return Term(call("abs", estimate.expr), estimate.unit.of_differences(), shown)
        assert isinstance(node, Op) and isinstance(node.args[0], Ref)
        other, _, name = node.args[0].name.rpartition(".")
        namespace = self._at(other, [arg for arg in node.args[1:] if isinstance(arg, Op)])
        if not isinstance(namespace.entry(name), Equation):
            raise refusal(f"{node.name}({name}) needs a result, and {name} is none", fix="Name an equation of `model`.")
        if parts_of(namespace.term(name).expr):
            raise refusal(
                f"{name} is complex", fix=f"Write {node.name}({name}_abs), or the same with _re, _im or _arg."
            )
        uncertainty = self.compilation.uncertainty(namespace, name, node.name)
        return uncertainty.having(shows_scale=kind_of(uncertainty.unit) is Kind.RATIO)

    def _at(self, other: str, assignments: list[Op]) -> Namespace:
        """This budget, or the one used under the name `other`, at another point."""
        definition, setup = used_budget(self.definition, other, self.setup) if other else (self.definition, self.setup)
        parameters, bindings = definition.parameters, dict[str, Expr]()
        for target, value in (assignment.args for assignment in assignments):
            assert isinstance(target, Ref)
            if target.name not in parameters or target.name in bindings:
                fix = suggestion(
                    target.name, parameters.keys() - bindings, "Set only parameters, and each of them once."
                )
                raise refusal(f"{target.name} cannot be set here", fix=fix)
            bindings[target.name] = self._setting(parameters[target.name], value)
        if not bindings and not other:
            return self
        key = (other, *bindings.items())
        if key not in self._elsewhere:
            self.program.effort.other_points.spend(1, None)
            context = ", ".join(f"{name} = {self._written(value)}" for name, value in bindings.items())
            rest = (
                {n: self._handed_on(p, other) for n, p in parameters.items() if n not in bindings}
                if other
                else self.bindings
            )
            prefix = f"{self.prefix}{other}." if other else self.prefix
            self._elsewhere[key] = Namespace(self.compilation, definition, setup, {**rest, **bindings}, context, prefix)
        return self._elsewhere[key]

    def _handed_on(self, parameter: Parameter, other: str) -> Expr:
        """A used budget takes our parameter of the same name, and otherwise keeps its own fixed value."""
        if isinstance(self.entries.get(parameter.name), Parameter):
            return self._setting(parameter, Ref(parameter.name))
        if parameter.is_axis or parameter.per_job or parameter.name in self.entries:
            fix = f"Give it in the call, as in U({other}.Y, {parameter.name}=…), or add a parameter of that name."
            raise refusal(f"{other} needs a value for its parameter {parameter.name}", fix=fix)
        return constant(parameter.default)

    def _setting(self, parameter: Parameter, formula: Expr) -> Expr:
        """The value that a parameter gets at another point."""
        analysis = self._analysis(formula)
        term = analysis.term(formula)
        if term.unit.parts or not is_bare(formula):
            term = analysis.used_as(term, parameter.unit)
        self._note_doubts(analysis, parameter.name, parameter.place)
        return self._real(term.expr, parameter.name)

    def _written(self, value: Expr) -> str:
        if isinstance(value, Num):
            return f"{constant_value(Num(value.value)):.12g}"
        return self.program.notation(value.name) if isinstance(value, Ref) else "…"

    def condition(self, formula: Formula, subject: str) -> Expr:
        with located(formula.place, subject):
            analysis = self._analysis(formula.expr)
            term = analysis.term(formula.expr)
            self._note_doubts(analysis, subject, formula.place)
            return self._real(term.expr, self.label(subject))

    def value(self, value: Value, slot: Slot, spans: tuple[Span, ...] = ()) -> Term:
        """The steps of a typed value. Each number and formula in it becomes a figure of the influence summary."""
        assert value.place is not None
        with located(value.place, slot.entry.name):
            if isinstance(value, Bands):
                return self._bands(value, slot, spans)
            term, figure = (
                self._number(value, slot, spans) if isinstance(value, Number) else self._formula(value, slot, spans)
            )
        self.program.figures.setdefault((value.place, repr((slot.entry.name, slot.role, *spans))), figure)
        return term

    def _bands(self, bands: Bands, slot: Slot, spans: tuple[Span, ...]) -> Term:
        if bands.over == "f" and "f" not in self.entries and not self.damaged:
            raise refusal("bands run over f, which this budget lacks", fix="Name the parameter with `over:`.")
        over = self._resolve(Ref(bands.over))
        terms: list[Term] = []

        def in_band(inner: Value, span: Span) -> Term:
            terms.append(self.value(inner, slot, (*spans, span)))
            return terms[-1]

        step, unit = lookup(self.program, bands, Term(self._real(over.expr, bands.over), over.unit), slot, in_band)
        return Term(self.add(slot.notation, step, unit, bands.place), unit, traits_of_any(terms))

    def _number(self, number: Number, slot: Slot, spans: tuple[Span, ...]) -> tuple[Term, TypedFigure]:
        assert number.place is not None
        if slot.size and number.value < 0:
            raise refusal(f"the {slot.role} is negative", fix="An uncertainty is given without a sign.")
        unit = number.unit or slot.unit or PLAIN
        typed = typed_term(self.program.typed(float(number.value), number.place, unit), number.value, unit)
        analysis = Analysis(self._resolve)
        term = as_entry(analysis, typed, None, slot)
        if number.unit is None and number.value:
            self._doubt_bare_size(slot, number.place)
        self._note_doubts(analysis, slot.entry.name, number.place, spans)
        figure = TypedFigure(slot.entry, slot.role, spans, typed.expr, unit, number.place)
        return term.having(bare=number.unit is None and slot.unit is None), figure

    def _formula(self, formula: Formula, slot: Slot, spans: tuple[Span, ...]) -> tuple[Term, TypedFigure]:
        analysis = self._analysis(formula.expr, slot.estimate)
        term = analysis.term(formula.expr)
        with self._blaming_the_table(formula, slot):
            term = as_entry(analysis, term, formula.expr, slot)
            self._note_doubts(analysis, slot.entry.name, formula.place, spans)
        if is_bare(formula.expr):
            self._doubt_bare_size(slot, formula.place)
        term = term.having(shares=tuple(self._within(spans, share) for share in term.traits.shares))
        if spans or slot.role != "estimate":
            term = replace(term, expr=self._real(term.expr, slot.notation))
        figure = TypedFigure(slot.entry, slot.role, spans, term.expr, term.unit, formula.place, formula.expr)
        if not spans and slot.role == "limit":
            step = self.add(slot.notation, Computed(term.expr, continuous=True), term.unit, formula.place)
            term = replace(term, expr=step)
        return term, figure

    def _doubt_bare_size(self, slot: Slot, place: Place) -> None:
        """A size or floor without a unit is in that of its value, which a formula with several units leaves open."""
        if slot.size and slot.unit and slot.unit.parts:
            value = self.term(slot.entry.name)
            if value.traits.chosen and value.unit == slot.unit:
                unit = slot.unit.of_differences()
                cause = f"{slot.entry.name}: the {slot.role} has no unit, and is taken in {unit}"
                self.doubt(ZERO, cause, place, f"Type its unit after the number, or give {slot.entry.name} a `unit`.")

    @contextmanager
    def _blaming_the_table(self, formula: Formula, slot: Slot) -> Iterator[None]:
        """Where a formula has one limit of the setup and does not fit its entry, the fault is in that limit."""
        limits = self.definition.setups[self.setup].limits
        named = [limits[name] for name in names(formula.expr) if name in limits]
        if len(named) != 1 or named[0].place.file == formula.place.file:
            yield
            return
        with located(named[0].place, f"{named[0].name} of the setup {self.setup}, used at {formula.place}"):
            yield
