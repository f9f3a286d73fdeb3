"""The steps of a program as normal forms: what `run_steps` does for points, for a whole box of parameter ranges."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import partial, reduce

import numpy as np

from budget_engine.bounds.normal_form import Algebra, Form
from budget_engine.compiler.program import Computed, Lookup, Program, Typed
from budget_engine.errors import located
from budget_engine.evaluation.run_steps import Values
from budget_engine.formulas.expression import COMPARISONS, Expr, Num, Op, Ref, names
from budget_engine.formulas.function_record import Kink
from budget_engine.formulas.functions import REAL_FORMS
from budget_engine.formulas.sympy_calculus import continuation
from budget_engine.model.ranges import EDGE_TOLERANCE

_OF_SERIES = ("mean", "stdev", "correl")  # observations are typed numbers, and so never vary
_NO_STEPS = Program()


class StepForms:
    """`varying` holds the forms of the parameters' steps. Whatever needs none of them is a number from `fixed`."""

    def __init__(self, algebra: Algebra, varying: Mapping[str, Form], fixed: Values) -> None:
        self._algebra, self._fixed, self._program = algebra, fixed, fixed.program
        self._known = dict(varying)
        self._parameters = frozenset().union(*(self._program.origins[key].parameters for key in varying))

    def __call__(self, expr: Expr) -> Form:
        # In the program's order, so that a long chain of equations needs no deep recursion.
        for key in self._program.closure(names(expr), self._missing, typed=False):
            self._known[key] = self._of_step(key)
        return self._of(expr)

    def _missing(self, key: str) -> bool:
        return key not in self._known and not self._parameters.isdisjoint(self._program.origins[key].parameters)

    def _of_step(self, key: str) -> Form:
        step = self._program.steps[key]
        if isinstance(step, Lookup):
            return self._band(step, 0, len(step.edges))
        assert isinstance(step, Computed), f"no form was given for {key}"
        form = self._of(step.expr)
        if step.continuous and isinstance(step.expr, Op) and form.gaps:
            with located(self._program.origins[key].place):
                limit = continuation(step.expr)
            if limit is not None:
                return _first_with_a_value(self._algebra, form, self._of(limit))
        return form

    def _band(self, lookup: Lookup, first: int, last: int) -> Form:
        """The choice for a value that has passed from `first` to `last` edges, found by halving."""
        if first == last:
            choice = lookup.choices[first - 1] if 0 < first < len(lookup.edges) else None
            if choice is None:
                return self._algebra.function("undefined")
            return self._of(choice).only_with(self._of(lookup.over))
        middle = (first + last) // 2
        if lookup.edges[middle] is None:
            passed = self._algebra.constant(float(middle == 0))
        else:
            passed = self._of(lookup.passed(middle))
        above, below = partial(self._band, lookup, middle + 1, last), partial(self._band, lookup, first, middle)
        return _choice(self._algebra, passed, above, below)

    def _of(self, expr: Expr) -> Form:
        if isinstance(expr, Ref):
            if expr.name not in self._known:
                step = self._program.steps[expr.name]
                value = step.value if isinstance(step, Typed) else float(self._fixed(expr))
                self._known[expr.name] = self._algebra.constant(value)
            return self._known[expr.name]
        if isinstance(expr, Num) and abs(expr.value.numerator) < 1e300:
            return self._algebra.constant(float(expr.value))
        if not isinstance(expr, Op) or expr.name in _OF_SERIES:
            return self._algebra.constant(float(self._fixed(expr)))
        if expr.name == "if":
            condition, yes, no = expr.args
            return _choice(self._algebra, self._of(condition), partial(self._of, yes), partial(self._of, no))
        forms = REAL_FORMS.get(expr.name)
        if forms and forms.same_as:
            return self._of(forms.same_as(*expr.args))
        return _applied(self._algebra, expr.name, [self._of(arg) for arg in expr.args])


def _applied(algebra: Algebra, name: str, args: Sequence[Form]) -> Form:
    if name in _REWRITTEN:
        return _REWRITTEN[name](algebra, *args)
    if name in REAL_FORMS and (kink := REAL_FORMS[name].kink):
        return _branch(algebra, name, kink, args)
    if name in COMPARISONS:
        return _comparison(algebra, name, *args)
    if any(arg.number is None or arg.gaps for arg in args):
        return algebra.function(name, *args)
    given = {str(position): np.array(arg.number) for position, arg in enumerate(args)}
    return algebra.constant(float(Values(_NO_STEPS, given)(Op(name, tuple(map(Ref, given))))))


def _choice(algebra: Algebra, condition: Form, yes: Callable[[], Form], no: Callable[[], Form]) -> Form:
    """A branch without a value becomes a gap of the other, whose terms can then still cancel."""
    if condition.number is not None:
        return (yes() if condition.number else no()).only_with(condition)
    branches = yes(), no()
    with_a_value = [branch for branch in branches if not algebra.throughout(branch).empty]
    if len({Form(branch.terms).key for branch in with_a_value}) != 1:
        return algebra.function("if", condition, *branches)
    where = algebra.function("if", condition, *(Form({}, branch.gaps) for branch in branches))
    return Form(with_a_value[0].terms, where.gaps)


def _first_with_a_value(algebra: Algebra, value: Form, other: Form) -> Form:
    if algebra.throughout(value).empty:
        return other
    if algebra.throughout(other).empty:
        return value
    return algebra.function("or_else", value, other)


def _comparison(algebra: Algebra, sign: str, a: Form, b: Form) -> Form:
    """With the same tolerance as at a point."""
    if sign == "==":
        return _logical("and", algebra, _comparison(algebra, ">=", a, b), _comparison(algebra, "<=", a, b))
    slack = algebra.magnitude(b).scaled(EDGE_TOLERANCE)
    side = 1 if sign in (">=", "<") else -1
    holds = algebra.not_negative(algebra.total([a.scaled(side), b.scaled(-side), slack]))
    return holds if "=" in sign else algebra.difference(algebra.constant(1), holds)


def _logical(name: str, algebra: Algebra, *conditions: Form) -> Form:
    deciding = float(name == "or")
    if any(condition.number == deciding for condition in conditions):
        return algebra.constant(deciding).only_with(*conditions)
    undecided = {condition.key: condition for condition in conditions if condition.number is None}
    if not undecided:
        return algebra.constant(1 - deciding).only_with(*conditions)
    ordered = sorted(undecided.values(), key=lambda condition: sorted(condition.terms))
    return algebra.function(name, *ordered).only_with(*conditions)


def _branch(algebra: Algebra, name: str, kink: Kink, args: Sequence[Form]) -> Form:
    """Of a function with a kink: the branch that it takes throughout the box, if there is one."""
    match kink:
        case Kink.MAGNITUDE:
            return algebra.magnitude(args[0])
        case Kink.LARGEST | Kink.SMALLEST:
            return _extreme(algebra, name, args, largest=kink is Kink.LARGEST)


def _extreme(algebra: Algebra, name: str, args: Sequence[Form], *, largest: bool) -> Form:
    def of_two(a: Form, b: Form) -> Form:
        first, second = algebra.throughout(a), algebra.throughout(b)
        if first.low >= second.high or second.low >= first.high:
            a_is_larger: float | None = float(first.low >= second.high)
        else:
            a_is_larger = algebra.not_negative(algebra.difference(a, b)).number
        if a_is_larger is None:
            return algebra.function(name, *sorted((a, b), key=lambda form: sorted(form.terms)))
        return (a if a_is_larger == largest else b).only_with(a, b)

    return reduce(of_two, args)


def _power(algebra: Algebra, base: Form, exponent: Form) -> Form:
    if exponent.number is None:
        return algebra.function("^", base, exponent)
    return algebra.power(base, exponent.number).only_with(exponent)


_REWRITTEN: dict[str, Callable[..., Form]] = {
    "+": lambda algebra, *terms: algebra.total(terms),
    "*": lambda algebra, *factors: algebra.product(factors),
    "neg": lambda algebra, x: x.scaled(-1),
    "inv": lambda algebra, x: algebra.power(x, -1),
    "^": _power,
    "sign": lambda algebra, x: algebra.difference(algebra.not_negative(x).scaled(2), algebra.constant(1)),
    "and": partial(_logical, "and"),
    "or": partial(_logical, "or"),
    "or_else": _first_with_a_value,
}
