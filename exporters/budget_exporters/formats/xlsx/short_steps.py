"""Rewrites a program's steps as short formulas, one to a cell.

A cell without a value holds an error, as NaN does in the engine, so no formula needs a guard of its own. The range is
tested once. Outside it the parameters are #N/A, and so is all that follows from them.

The formulas have four operations that the engine lacks: `band` counts the comparisons that hold, from 1; `choose` picks
by that count; `numbers` tells whether cells hold numbers; and `round_up` is ROUNDUP.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace

from budget_engine.compiler.program import Computed, Given, Lookup, Observations, Program, Typed
from budget_engine.evaluation.compile_setup import Compiled
from budget_engine.formulas.expression import (
    COMPARISONS,
    ONE,
    UNDEFINED,
    ZERO,
    Expr,
    Num,
    Op,
    Ref,
    call,
    names,
    substituted,
    total,
    walk,
)
from budget_engine.formulas.sympy_calculus import continuation
from budget_engine.language import Language
from budget_engine.propagation.rounding import SLACK
from budget_exporters.notation import step_label

NO_VALUE = "[no value]"
"""The key of the line that says in words why a result would have no value."""
LOGICAL = (*COMPARISONS, "and", "or", "numbers")
_BRANCHING = ("if", "or_else", "choose", "mean", "stdev", "correl", "convolved_factor")
_SHORT, _WORTH_A_LINE, _RANGE_TEST = 58, 18, 20  # in characters, as `_length` estimates them
_ROUNDUP_DIGITS = 6  # up to here the engine's slack is a plain factor


@dataclass(frozen=True)
class Line:
    """One cell's formula. `meaning` is the same in the program's own steps, and gives the value to store.

    `name` is what a defined name is made from.
    """

    formula: Expr
    meaning: Expr
    label: str
    name: str
    unit: str = ""


def canonical(program: Program, expr: Expr, kept: Collection[str] = ()) -> Expr:
    """Past steps that only give another step a second name, unless they are to be `kept`."""
    while isinstance(expr, Ref) and expr.name not in kept:
        step = program.steps[expr.name]
        if not (isinstance(step, Computed) and isinstance(step.expr, Ref)):
            break
        expr = step.expr
    return expr


def constant_steps(compiled: Compiled) -> set[str]:
    """The steps made of bare constants, such as a divisor. They hold for every point, also out of range."""
    program, constants = compiled.program, set[str]()
    for key, step in program.steps.items():
        needs = program.origins[key].needs
        if isinstance(step, Computed) and constants.issuperset(needs) and Ref(key) != compiled.covered:
            constants.add(key)
    return constants


class ShortSteps:
    """The `lines` of one setup, each after those that it needs, and the formula of each figure that tables show.

    `shown` holds the steps that have their cell in a budget table.
    """

    def __init__(self, compiled: Compiled, figures: Iterable[Expr], shown: Iterable[str], say: Language) -> None:
        assert isinstance(compiled.covered, Ref)
        self.program, self.covered, self.say = compiled.program, compiled.covered, say
        self.constants = constant_steps(compiled)
        self.has_range = bool(compiled.parameters) or self.program.steps[self.covered.name] != Computed(ONE)
        self.lines: dict[str, Line] = {}
        self._compiled = compiled
        self._parts: dict[Expr, Ref] = {}
        self._counts: dict[str, int] = {}
        self._failing: dict[tuple[str, bool], bool] = {}
        self._owner = Line(ONE, ONE, "", "")  # the step at hand
        self._for_table = False  # whether its formula goes into a budget table
        tested = self.program.closure([self.covered.name], typed=False)
        self._tested = set(tested)
        # A table's cell depends on the range test, so it cannot hold a step that the test needs.
        self.shown = set(shown) - (self._tested - self.constants - {self.covered.name})
        self._within_range = self._lookups_within_range()
        self._add_steps(tested[:-1])
        if self.has_range:
            self._add_range()
        figures = list(figures)
        self._add_steps(key for key in self.program.closure(names(*figures), typed=False) if key not in self._tested)
        self.figures = {figure: self._figure(figure) for figure in figures}

    def fails_outside(self, formula: Expr, *, in_table: bool) -> bool:
        """Whether a formula is sure to give an error out of range. The cells of a budget table do."""
        if isinstance(formula, Ref):
            return self._failing.get((formula.name, in_table), False)
        if not isinstance(formula, Op):
            return False
        failing = [self.fails_outside(arg, in_table=in_table) for arg in formula.args]
        match formula.name:
            case "undefined":
                return True
            case "if" if formula.args[0] == self.covered:
                return failing[2]
            case "if" | "choose":
                return failing[0] or all(failing[1:])
            case "or_else":
                return all(failing)
            case "numbers":
                return False
        return any(failing)

    def within_range(self, formula: Expr, *, in_table: bool) -> Expr:
        """The formula, made to fail out of range if it does not anyway."""
        if not self.has_range or self.fails_outside(formula, in_table=in_table):
            return formula
        return call("if", self.covered, formula, UNDEFINED)

    def meaning(self, formula: Expr) -> Expr:
        """A formula in the program's own steps and operations."""
        if isinstance(formula, Ref):
            return self.lines[formula.name].meaning if formula.name in self.lines else formula
        if not isinstance(formula, Op):
            return formula
        args = tuple(map(self.meaning, formula.args))
        if formula.name == "band":
            return total([ONE, *args])
        return ONE if formula.name == "numbers" else Op(formula.name, args)

    def _add(self, key: str, line: Line) -> Ref:
        self.lines[key] = line
        gated = key in self.shown and key not in self.constants and key != self.covered.name
        self._failing[key, False] = self.fails_outside(line.formula, in_table=False)
        self._failing[key, True] = gated or self.fails_outside(line.formula, in_table=True)
        return Ref(key)

    def _lookups_within_range(self) -> set[str]:
        """The steps whose outer edges the range test takes in. It leaves out those that only one band needs."""
        reached: set[str] = set()
        stack = names(*(expr for result in self._compiled.results.values() for expr in result.reported))
        while stack:
            if (key := stack.pop()) not in reached:
                reached.add(key)
                step = self.program.steps[key]
                stack += names(step.over) if isinstance(step, Lookup) else self.program.origins[key].computed_needs
        return reached - self._tested

    def _referring(self, expr: Expr, *, tested: bool = False) -> Expr:
        """With each name replaced by that of its cell. The range test takes the parameters as they are typed."""

        def cell(ref: Ref) -> Expr:
            target = canonical(self.program, ref, () if tested else self.shown)
            assert isinstance(target, Ref)
            if isinstance(self.program.steps[target.name], Given) and not tested:
                return Ref(f"[used] {target.name}")
            return target

        return substituted(expr, cell)

    def _add_steps(self, keys: Iterable[str]) -> None:
        for key in keys:
            step = self.program.steps[key]
            if isinstance(step, Observations):
                self._keep_together(step)
            elif isinstance(step, Computed | Lookup) and canonical(self.program, Ref(key), self.shown) == Ref(key):
                self._owner, self._for_table = self._heading(key), key in self.shown
                formula = self._lookup(key, step) if isinstance(step, Lookup) else self._computed(key, step)
                self._add(key, replace(self._owner, formula=formula))

    def _keep_together(self, series: Observations) -> None:
        """AVERAGE takes a range, so no other line may stand between two observations."""
        for key in names(*series.items):
            if key in self.lines:
                self.lines[key] = self.lines.pop(key)

    def _heading(self, key: str) -> Line:
        """A step's line, but for the formula."""
        origin, label = self.program.origins[key], step_label(self.program, key)
        if key.startswith("["):
            label = f"{label.strip('[]')} {self.say('im Bereich', 'in range')}"
        if origin.context:
            label += f" ({origin.context})"
        name = self.program.notation(key).replace("a/u(", self.say("Teiler(", "divisor("))
        return Line(Ref(key), Ref(key), label, name, str(origin.unit))

    def _computed(self, key: str, step: Computed) -> Expr:
        if rounded := self._rounded_up(key):
            return rounded
        tested = key in self._tested
        formula = self._referring(step.expr, tested=tested)
        limit = continuation(step.expr) if step.continuous else None
        if limit is None:
            return self._shortened(formula)
        as_written = self._part(self._shortened(formula), self.say("Formel", "formula"), self._owner.unit)
        limit = self._shortened(self._referring(limit, tested=tested))
        return call("or_else", as_written, self._part(limit, self.say("Grenzwert", "limit"), self._owner.unit))

    def _rounded_up(self, key: str) -> Expr | None:
        """A stated uncertainty as ROUNDUP, where that is the engine's rule."""
        for result in self._compiled.results.values():
            rounding = result.linear.measurand.rounding
            by_digits = rounding.decimals is None and rounding.digits <= _ROUNDUP_DIGITS
            if result.stated.name == key and rounding.mode == "up" and by_digits:
                (decimals,) = set(self.program.origins[key].needs) - {result.floored.name}
                return self._referring(call("round_up", result.floored * (ONE - SLACK), Ref(decimals)))
        return None

    def _lookup(self, key: str, step: Lookup) -> Expr:
        """One line for the number of the band, and one for what stands in it."""
        tested = key in self._tested
        over = self._referring(step.over, tested=tested)
        if isinstance(over, Op):
            over = self._part(self._shortened(over))
        step = replace(step, over=over)
        choices = [self._referring(choice or UNDEFINED, tested=tested) for choice in step.choices]
        found = choices[0]
        if len(choices) > 1:
            found = call("band", *map(step.passed, range(1, len(choices))))
        if key in self._within_range:
            found = self.within_range(found, in_table=False)
        elif step.bounds():
            found = call("if", call("and", *step.bounds()), found, UNDEFINED)
        if len(choices) == 1:
            return self._shortened(found)
        band = self._part(self._shortened(found), self.say("Band", "band"))
        choices = [self._on_own_line(self._shortened(choice)) for choice in choices]
        return call("choose", band, *choices)

    def _add_range(self) -> None:
        """A line for each tested value, one for the verdict, and the parameters as the formulas take them."""
        say, step = self.say, self.program.steps[self.covered.name]
        assert isinstance(step, Computed)
        verdict = Line(ONE, self.covered, say("im Bereich", "in range"), say("im_Bereich", "in_range"))
        typed = [canonical(self.program, parameter) for parameter in self._compiled.parameters.values()]
        tests: dict[Expr, list[Expr]] = {}
        for condition in step.expr.args if isinstance(step.expr, Op) else ():
            condition = self._referring(condition, tested=True)
            subject = next(node for node in walk(condition) if isinstance(node, Ref))
            tests.setdefault(subject, []).append(condition)
        passed = [self._range_test(subject, conditions) for subject, conditions in tests.items()]
        self._owner = verdict
        if typed:
            passed.append(self._part(call("numbers", *typed), say("Parameter sind Zahlen", "parameters are numbers")))
        all_passed = self._part(call("and", *passed), say("alle Prüfungen", "all tests"))
        self._add(self.covered.name, replace(verdict, formula=call("or_else", all_passed, ZERO)))
        label = say("Anzeige, wo ein Wert fehlt", "shown where there is no value")
        self._add(NO_VALUE, Line(self.covered, self.covered, label, say("kein_Wert", "no_value")))
        for parameter in typed:
            assert isinstance(parameter, Ref)
            line = self._heading(parameter.name)
            label = f"{line.label}, {say('verwendet', 'as used')}"
            formula = call("if", self.covered, parameter, UNDEFINED)
            self._add(f"[used] {parameter.name}", replace(line, formula=formula, label=label))

    def _range_test(self, subject: Expr, conditions: list[Expr]) -> Expr:
        assert isinstance(subject, Ref)
        self._owner = self.lines.get(subject.name) or self._heading(subject.name)
        if conditions == [subject]:
            return subject
        tests = [self._with_edge_on_own_line(condition) for condition in conditions]
        test = tests[0] if len(tests) == 1 else call("and", *tests)
        return self._part(self._shortened(test), self.say("im Bereich", "in range"))

    def _with_edge_on_own_line(self, condition: Expr) -> Expr:
        if not (isinstance(condition, Op) and condition.name in COMPARISONS and isinstance(condition.args[1], Op)):
            return condition
        end = self.say("untere Grenze", "lower end")
        if "<" in condition.name:
            end = self.say("obere Grenze", "upper end")
        return call(condition.name, condition.args[0], self._part(condition.args[1], end, self._owner.unit))

    def _figure(self, figure: Expr) -> Expr:
        """The formula of a cell that shows a step, or a little more than that, such as a contribution in per cent."""
        label = self.say("Zahl der Bilanz", "figure of the table")
        self._owner, self._for_table = Line(ONE, ONE, label, self.say("Zahl", "figure")), True
        return self._shortened(self._referring(figure))

    def _part(self, formula: Expr, role: str = "", unit: str = "") -> Expr:
        """Gives a part of the step at hand a line of its own. Equal parts share one."""
        if not isinstance(formula, Op):
            return formula
        if formula not in self._parts:
            owner = self._owner
            if not role:
                count = self._counts[owner.label] = self._counts.get(owner.label, 0) + 1
                role = f"{self.say('Teil', 'part')} {count}"
            line = Line(formula, self.meaning(formula), f"{owner.label}: {role}", f"{owner.name} {role}", unit)
            self._parts[formula] = self._add(f"[part {len(self._parts)}]", line)
        return self._parts[formula]

    def _on_own_line(self, formula: Expr) -> Expr:
        """A sign or a division stays with the formula that it belongs to."""
        if isinstance(formula, Op) and formula.name in ("neg", "inv"):
            return call(formula.name, self._on_own_line(formula.args[0]))
        if isinstance(formula, Op) and formula.name == "t_two_sided":
            # Spreadsheets get it wrong for very many degrees of freedom, so it stays in the IF that avoids those.
            return call(formula.name, formula.args[0], self._part(formula.args[1], "ν"))
        return formula if formula == UNDEFINED else self._part(formula)

    def _shortened(self, formula: Expr) -> Expr:
        """Without one branch inside another, and without its longest parts while it is too long."""
        if not isinstance(formula, Op) or formula.name in ("band", "convolved_factor"):
            return formula
        args = [self._shortened(arg) for arg in formula.args]
        if formula.name in (*_BRANCHING, *LOGICAL):
            args = [self._on_own_line(arg) if _branches(arg) else arg for arg in args]
        if formula.name in ("neg", "inv") or _is_sum_of_squares(formula):
            return Op(formula.name, tuple(args))
        excess = self._length(Op(formula.name, tuple(args))) - _SHORT
        if self._for_table and self.has_range and not self.fails_outside(formula, in_table=True):
            excess += _RANGE_TEST
        for length, position in sorted(((self._length(arg), at) for at, arg in enumerate(args)), reverse=True):
            if excess > 0 and length >= _WORTH_A_LINE:
                args[position] = self._on_own_line(args[position])
                excess -= length - self._length(args[position])
        return Op(formula.name, tuple(args))

    def _length(self, formula: Expr) -> int:
        """About how many characters a formula takes. The cells have no addresses yet."""
        if isinstance(formula, Num):
            return len(f"{float(formula.value):.15g}")
        if isinstance(formula, Ref):
            if isinstance(self.program.steps.get(formula.name), Typed):
                return 17
            on_same_sheet = (formula.name in self.shown) == self._for_table
            if on_same_sheet or formula.name not in self.lines:
                return 4
            return len(self.lines[formula.name].name)
        assert isinstance(formula, Op)
        if _is_sum_of_squares(formula):
            return 14
        brackets = 0 if formula.name in ("+", "*", "^", "neg", "inv", *COMPARISONS) else 5
        return brackets + sum(self._length(arg) + 1 for arg in formula.args)


def squared_cell(term: Expr) -> Ref | None:
    """The cell that a term is the square of."""
    if isinstance(term, Op) and term.name == "^" and term.args[1] == Num(2 * ONE.value):
        return term.args[0] if isinstance(term.args[0], Ref) else None
    return None


def _is_sum_of_squares(formula: Op) -> bool:
    return formula.name == "+" and len(formula.args) > 2 and all(map(squared_cell, formula.args))


def _branches(formula: Expr) -> bool:
    return any(isinstance(node, Op) and node.name in _BRANCHING for node in walk(formula))
