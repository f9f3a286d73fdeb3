"""Warnings about an input's size or a stated uncertainty, where it may not say what its author meant."""

from __future__ import annotations

from budget_engine.compiler.implied_units import typed_ratio
from budget_engine.compiler.namespace import Namespace
from budget_engine.formulas.expression import ZERO, Expr, Ref, call, walk
from budget_engine.formulas.parser import ESTIMATE
from budget_engine.formulas.unit_conversion import converted
from budget_engine.formulas.units import PLAIN
from budget_engine.model.definition import Entry, Measurand, Quantity
from budget_engine.model.values import Formula, Value, leaves

LEAST_DOF = 26  # below it, Student's t for 95.45 % is more than 5 % above 2
_NEGLIGIBLE = 0.05  # the part of an uncertainty that rounding may lose too (EA-4/02, 6.3)


def doubt_size(namespace: Namespace, quantity: Quantity, key: str | None, size: Ref, divisor: Expr) -> None:
    """`key` is the one that gives the size. There is none for observations and for `between`."""
    x = namespace.term(quantity.name)
    assert isinstance(x.expr, Ref)
    _doubt_relative_size(namespace, quantity, x.expr)
    if key:
        doubt_per_cent(namespace, quantity, "size", quantity.values[key], "add `of estimate`")
    if key in ("standard", "expanded"):
        _doubt_borrowed_size(namespace, quantity, size, divisor)


def _doubt_relative_size(namespace: Namespace, quantity: Quantity, estimate: Ref) -> None:
    formulas = (leaf for value in quantity.values.values() for leaf in leaves(value) if isinstance(leaf, Formula))
    is_relative = any(ESTIMATE in walk(each.expr) for each in formulas)
    if is_relative and not namespace.program.origins[estimate.name].parameters:
        cause = f"{quantity.name} has a size relative to its own estimate, which is 0"
        fix = "For a part of a reading, multiply by that, as in `0.5 % * abs(x)`."
        namespace.doubt(call(">", call("abs", estimate), 0), cause, quantity.place, fix)


def doubt_per_cent(namespace: Namespace, entry: Entry, role: str, typed: Value, share: str) -> None:
    """For a value without a dimension, 1 % is 0.01. That is 1 % of the value only where the value is near 1.

    A size in the value's own unit is a figure, as for an efficiency of 98 % ± 0.5 %. `share` tells how to write one.
    """
    x, ratio = namespace.term(entry.name), typed_ratio(namespace, typed)
    if ratio is None or x.unit.dimension or ratio == x.unit:
        return
    if x.unit.parts and len(ratio.parts) > 1:  # 5 µV/V beside 2 mV/V
        return
    magnitude = call("abs", converted(x, PLAIN))
    same = call("<=", call("abs", magnitude - 1), _NEGLIGIBLE)
    if len(x.unit.parts) < 2:  # a deviation of 0, unless it is in a unit such as mV/V
        same = call("or", call("==", magnitude, 0), same)
    cause = f"{entry.name} has its {role} in % or ppm, which is taken as a figure and not as a share of its estimate"
    figure = f"type it in {x.unit}" if x.unit.parts else "write 1 % as 0.01, or add `* 1[1]`"
    namespace.doubt(same, cause, typed.place or entry.place, f"For a share, {share}. For a figure, {figure}.")


def doubt_relative_logarithm(namespace: Namespace, measurand: Measurand) -> None:
    """`stated_as` takes a result as a linear value, which 10·lg(…) is not."""
    y = namespace.term(measurand.name)
    if y.unit.logarithmic and (measurand.ratio or y.traits.logarithm == "dB"):
        cause = f"{measurand.name} is a logarithm already, and `stated_as` takes its figure as a linear value"
        fix = "For its uncertainty in dB, write `unit: dB` in place of stated_as and ratio."
        namespace.doubt(ZERO, cause, measurand.place_of("stated_as"), fix)


def _doubt_borrowed_size(namespace: Namespace, quantity: Quantity, size: Ref, divisor: Expr) -> None:
    """u(Y) and U(Y) give a number, and neither the k nor the degrees of freedom that belong to it."""
    borrowed, program, name = namespace.compilation.borrowed, namespace.program, quantity.name
    own = program.closure([size.name], lambda key: key not in borrowed, typed=False) if borrowed else ()
    for k, inverse_dof in (borrowed[need] for key in own for need in program.origins[key].needs if need in borrowed):
        if k is not None:
            cause = f"{name} divides a U by a larger k than that result has"
            namespace.doubt(call("<=", divisor, 1.01 * k), cause, quantity.place, "Write `standard:` with u(…).")
        if inverse_dof != ZERO and "dof" not in quantity.values:
            cause = f"{name} is taken from a result with fewer than {LEAST_DOF} degrees of freedom, and loses them"
            namespace.doubt(call("<=", inverse_dof * LEAST_DOF, 1), cause, quantity.place, "Give it a `dof`.")
