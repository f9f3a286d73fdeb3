"""Reads single entries of a budget: a parameter, a limit, an equation, a quantity or a result."""

from __future__ import annotations

import math
import re
from functools import partial
from typing import TypedDict

import numpy as np

from budget_engine import caps
from budget_engine.errors import Place, Problems, located, refusal, shortened
from budget_engine.files.yaml.fields import Fields, Text, read_flag, read_integer, read_word
from budget_engine.files.yaml.located import Node
from budget_engine.formulas.parser import NAME
from budget_engine.formulas.units import PLAIN, Unit, parse_unit
from budget_engine.model.definition import (
    AnnexEntry,
    Coverage,
    Equation,
    Limit,
    Measurand,
    Parameter,
    Quantity,
    Rounding,
    Supplied,
)
from budget_engine.model.distributions import Distribution, parse_distribution
from budget_engine.model.ranges import Interval, Number, parse_measure, parse_range, written, written_interval
from budget_engine.model.values import Value, read_formula, read_value

SIZES = (
    "half_width",
    "standard",
    "expanded",
    "between",
    "observations",
    "radius",
    "standard_re",
    "standard_abs",
    "covariance",
)
_PAIRED = {"standard_re": "standard_im", "standard_abs": "standard_arg"}
ANNEX_FORMS = ("formula", "constant", "matrix")
_QUANTITY_VALUES = (
    "estimate",
    *SIZES[:3],
    "k",
    "dof",
    "beta",
    "pooled_standard_deviation",
    "radius",
    *_PAIRED,
    *_PAIRED.values(),
)
_INFINITE = ("inf", ".inf", "∞", "infinite", "infinity", "unendlich")


class Heading(TypedDict):
    name: str
    place: Place
    symbol: str
    description: Text
    source: Text
    note: Text
    example: bool
    keys: dict[str, Place]


def heading(name: str, place: Place, fields: Fields) -> Heading:
    return Heading(
        name=name,
        place=place,
        symbol=fields.text("symbol").en,
        description=fields.text("description"),
        source=fields.text("source"),
        note=fields.text("note"),
        example=fields.flag("example"),
        keys=fields.node.keys,
    )


def check_name(name: str, place: Place) -> None:
    if name in ("pi", "π"):
        raise refusal(f"{name} is the number π and cannot be a name", place, "Choose another name.")
    if not re.fullmatch(NAME, name) or not name.isidentifier():
        fix = "Use letters, digits and _, starting with a letter. For print, any notation can go into `symbol`."
        raise refusal(f"'{shortened(name)}' cannot be used as a name in formulas", place, fix)


def read_unit(node: Node) -> Unit:
    return parse_unit(node.scalar())


def read_measure(node: Node) -> Number:
    with located(node.place):
        return parse_measure(node.scalar(), node.place)


def read_parameter(name: str, place: Place, node: Node, problems: Problems) -> Parameter:
    fields = Fields(node, problems)
    unit = fields.get("unit", read_unit) or PLAIN
    fields.done()

    def number(item: Node) -> float:
        with located(item.place, name):
            return read_measure(item).to(unit)

    def numbers(items: Node) -> tuple[float, ...]:
        return tuple(map(number, items.sequence()))

    single = fields.get("value", number)
    values = fields.get("values", numbers) or fields.get("range", partial(_read_steps, unit=unit))
    default = fields.get("default", number)
    valid = fields.get("valid", lambda item: parse_range(item.scalar()).to(unit)) or Interval()
    choices = fields.get("choices", numbers) or ()
    about, per_job = heading(name, place, fields), fields.flag("per_job")
    fields.done()
    if sum(key in fields for key in ("value", "values", "range")) != 1 or (single is not None and default is not None):
        fix = "Give `values` or `range` for an axis of the grid, or else one `value` and no `default`."
        raise refusal(f"{name} needs exactly one of value, values and range", place, fix)
    values = values or (single or 0.0,)
    parameter = Parameter(
        **about,
        unit=unit,
        values=values,
        is_axis=single is None,
        default=values[0] if default is None else default,
        valid=valid,
        choices=choices,
        per_job=per_job,
    )
    with located(place):
        check_valid(parameter, np.array([*values, parameter.default]))
    return parameter


def check_valid(parameter: Parameter, values: np.typing.NDArray[np.float64]) -> None:
    allowed = parameter.valid.contains(values) & np.isfinite(values)
    if parameter.choices:
        allowed &= np.isin(values, parameter.choices)
    if not allowed.all():
        bad = float(values[~allowed].flat[0])
        choices = " or ".join(written(choice, parameter.unit) for choice in parameter.choices)
        valid = choices or (written_interval(parameter.valid, parameter.unit) if math.isfinite(bad) else "any number")
        cause = f"{parameter.name} = {written(bad, parameter.unit)} is outside what this budget is valid for"
        raise refusal(cause, fix=f"{parameter.name} may be {valid}.")


def _read_steps(node: Node, unit: Unit) -> tuple[float, ...]:
    low, high = (read_measure(node[key]).to(unit) for key in ("from", "to"))
    points = read_integer(node["points"], 2, caps.RANGE_POINTS)
    spacing = node.get("spacing")
    logarithmic = spacing is not None and read_word(spacing, ("linear", "log")) == "log"
    if low >= high or (logarithmic and low <= 0):
        raise refusal("the range is empty", fix="`from` must be below `to`, and above zero for a log spacing.")
    if not math.isfinite(high - low):
        raise refusal("the range is too wide", fix="Check the exponents of `from` and `to`.")
    return tuple((np.geomspace if logarithmic else np.linspace)(low, high, points).tolist())


def read_limit(name: str, place: Place, node: Node, problems: Problems) -> Limit:
    fields = Fields(node, problems)
    about, unit = heading(name, place, fields), fields.get("unit", read_unit)
    informative, value = fields.flag("informative"), read_value(node, name, problems)
    fields.done()
    return Limit(**about, unit=unit, value=value, informative=informative)


def read_equation(name: str, place: Place, node: Node, problems: Problems) -> Equation:
    fields = Fields(node, problems)
    about, unit = heading(name, place, fields), fields.get("unit", read_unit)
    typed = node if node.entries is None else node["formula"]
    with located(typed.place, name):
        formula = read_formula(typed)
    fields.done()
    return Equation(**about, unit=unit, formula=formula)


def read_quantity(name: str, place: Place, node: Node, problems: Problems) -> Quantity:
    fields = Fields(node, problems)
    value = partial(read_value, name=name, problems=problems)
    infinite_dof = "dof" in fields and (node["dof"].text or "").casefold() in _INFINITE
    given = {key: fields.get(key, value) for key in _QUANTITY_VALUES if not (key == "dof" and infinite_dof)}
    ends = fields.get("between", lambda pair: [value(end) for end in pair.sequence()]) or []
    values: dict[str, Value] = {key: item for key, item in given.items() if item is not None}
    values.update(zip(("low", "high"), ends, strict=False))
    matrix = fields.get("covariance", lambda rows: [value(item) for row in rows.sequence() for item in row.sequence()])
    values.update(zip((f"covariance_{ij}" for ij in (11, 12, 21, 22)), matrix or (), strict=False))
    observations = fields.get("observations", lambda items: tuple(map(read_measure, items.sequence())))
    distribution = fields.get("distribution", lambda item: parse_distribution(item.scalar()))
    about, unit = heading(name, place, fields), fields.get("unit", read_unit)
    fields.done()
    keys = set(node.keys) - ({"dof"} if infinite_dof else set())
    if fault := _inconsistency(keys, distribution):
        raise refusal(f"{name} {fault[0]}", place, fault[1])
    if observations:
        finite = "dof" in keys or "pooled_standard_deviation" not in keys
        distribution = distribution or (Distribution.STUDENT_T if finite else Distribution.NORMAL)
    elif keys.intersection(SIZES):
        distribution = distribution or Distribution.NORMAL
    return Quantity(**about, unit=unit, distribution=distribution, values=values, observations=observations or ())


def _inconsistency(keys: set[str], distribution: Distribution | None) -> tuple[str, str] | None:
    """Cause and fix for a quantity whose keys contradict each other."""
    sizes = [key for key in SIZES if key in keys]
    bounded = distribution is not None and distribution.bounded
    shape_key = distribution.record.shape_key if distribution else None
    pooled = "pooled_standard_deviation" in keys
    for first, second in _PAIRED.items():
        if (first in keys) != (second in keys):
            return f"needs {first} and {second} together", "Give both."
    if ("radius" in keys) != bool(distribution and distribution.circular):
        return (
            "needs a radius with a ring or a disc, and only there",
            "Write for example `distribution: ring` and `radius: 0.01`.",
        )
    if keys & {*_PAIRED, "covariance"} and distribution not in (None, Distribution.NORMAL):
        return f"is {distribution}, but has the size of a normal distribution", "Remove `distribution`."
    if len(sizes) > 1:
        return f"has both {sizes[0]} and {sizes[1]}", "Keep exactly one size."
    if not sizes and keys & {"distribution", "k", "dof", "beta"}:
        return "has no size", f"Add one of {', '.join(SIZES[:5])}. An exact constant has only an estimate."
    if ("expanded" in keys) != ("k" in keys):
        return "needs expanded and k together", "Copy both from the certificate, as in `expanded: 0.01` and `k: 2`."
    if keys & {"half_width", "between"} and not bounded:
        if distribution is None:
            return f"has {sizes[0]} but no distribution", "Add for example `distribution: rectangular`."
        return f"is {distribution}, which has no half-width", "Give `standard`, or `expanded` with `k`."
    if (shape_key == "beta") != ("beta" in keys):
        return "needs beta with a trapezoidal distribution, and only there", "beta is the top's width over the base's."
    if "estimate" in keys and keys & {"between", "observations"}:
        return f"has an estimate, but {sizes[0]} gives one too", "Remove the estimate."
    if pooled and "observations" not in keys:
        return "has a pooled standard deviation but no observations", "Add the readings as `observations`."
    if "observations" in keys and (bounded or ("dof" in keys and not pooled)):
        return "takes its distribution and dof from its observations", "Remove `distribution` and `dof`."
    if shape_key == "dof" and "dof" not in keys and ("observations" not in keys or pooled):
        return f"is {distribution} but has no dof", "Add the degrees of freedom as `dof`."
    return None


def read_measurand(name: str, place: Place, node: Node, problems: Problems) -> Measurand:
    fields = Fields(node, problems)
    measurand = Measurand(
        **heading(name, place, fields),
        unit=fields.get("unit", read_unit),
        floor=fields.get("floor", partial(read_value, name=name, problems=problems)),
        rounding=fields.get("rounding", partial(_read_rounding, problems=problems)) or Rounding(),
        coverage=fields.get("coverage", partial(_read_coverage, name=name, problems=problems)) or Coverage(),
        second_order=fields.flag("second_order"),
        indeterminate_if=fields.get("indeterminate_if", partial(read_formula, condition=True)),
        upper_bound_if=fields.get("upper_bound_if", partial(read_formula, condition=True)),
        repeatability=fields.text("repeatability").en or None,
        reflection=fields.get("reflection", _read_reflection),
        stated_as=fields.word("stated_as", ("absolute", "relative", "dB")) or "absolute",
        ratio=fields.word("ratio", ("power", "amplitude")),
        annex=fields.get("annex", partial(_read_annex, problems=problems)) or AnnexEntry(),
    )
    fields.done()
    if measurand.stated_as == "dB" and measurand.ratio is None:
        fix = "Add `ratio: power` for 10·lg, or `ratio: amplitude` for 20·lg."
        raise refusal(f"{name} is stated in dB, but does not say what kind of ratio it is", place, fix)
    if measurand.stated_as == "absolute" and measurand.ratio:
        raise refusal(f"{name} has a ratio, but is stated as absolute", place, "Add `stated_as: relative` or `dB`.")
    return measurand


def _read_reflection(node: Node) -> str:
    typed = node.scalar().strip()
    if not re.fullmatch(r"[Ss]([1-9])\1", typed):
        fix = "Write `reflection: S11` for the magnitude of the reflection at port 1, or S22 for port 2."
        raise refusal(f"'{shortened(typed)}' is not a reflection", node.place, fix)
    return typed.upper()


def read_supplied(node: Node) -> Supplied:
    match = re.fullmatch(
        rf"(?:(abs|max_abs|arg|re|im|db|var_re|var_im|cov)\s*\(\s*({NAME})\s*\)|({NAME}))",
        node.scalar().strip(),
        re.IGNORECASE,
    )
    if not match:
        fix = "Write frequency, the name of a column such as power, or abs, arg, re, im or dB of one, as in abs(S11)."
        raise refusal(f"'{shortened(node.scalar())}' is nothing that a measurement supplies", node.place, fix)
    column, part = match[2] or match[3], match[1] and match[1].lower().replace("db", "dB")
    return Supplied(column.upper() if re.fullmatch(r"s\d\d", column) else column, part, node.place)


def _read_annex(node: Node, problems: Problems) -> AnnexEntry:
    if node.entries is None:
        return AnnexEntry(listed=read_flag(node))
    fields = Fields(node, problems)
    over, form = fields.text("over").en or None, fields.word("form", ANNEX_FORMS)
    entry = AnnexEntry(True, fields.text("quantity"), over, fields.text("range"), form, fields.text("remarks"))
    fields.done()
    return entry


def _read_rounding(node: Node, problems: Problems) -> Rounding:
    fields = Fields(node, problems)
    if "digits" in fields and "decimals" in fields:
        raise refusal("digits and decimals are both given", fix="Keep one of them.")
    digits = fields.get("digits", partial(read_integer, low=1, high=8))
    decimals = fields.get("decimals", partial(read_integer, low=-15, high=15))
    mode = fields.word("mode", ("up", "nearest"))
    fields.done()
    return Rounding(digits or 2, decimals, mode or "up")


def read_probability(node: Node) -> float:
    probability = read_measure(node).to(PLAIN)
    if not 0.5 <= probability < 1:
        raise refusal(f"{node.text} is not a coverage probability", fix="Write for example 0.95 or 95 %.")
    return probability


def _read_coverage(node: Node, name: str, problems: Problems) -> Coverage:
    fields = Fields(node, problems)
    k = fields.get("k", partial(read_value, name=name, problems=problems))
    probability = fields.get("probability", read_probability)
    method = fields.word("method", ("student-t", "dominant", "convolution"))
    note = fields.text("note")
    fields.done()
    if (k is None) == (probability is None) or (method and k):
        raise refusal("either k or a probability is needed", fix="Write `k: 2`, or `probability: 0.95` and its method.")
    return Coverage(k, probability, method or "student-t", note)
