"""A complex result Y is reported as four real ones: Y_re, Y_im, Y_abs and Y_arg."""

from __future__ import annotations

from dataclasses import replace

from budget_engine.errors import refusal
from budget_engine.files.yaml.fields import Text
from budget_engine.formulas.expression import Expr, Op, Ref, call
from budget_engine.formulas.function_record import Gives
from budget_engine.formulas.functions import called_by
from budget_engine.formulas.units import DEGREES
from budget_engine.model.definition import AnnexEntry, Definition, Entry, Equation, Measurand, Quantity
from budget_engine.model.values import Formula

_WORDS = {
    "re": Text("Realteil", "real part"),
    "im": Text("Imaginärteil", "imaginary part"),
    "abs": Text("Betrag", "magnitude"),
    "arg": Text("Phase", "phase"),
}


def with_parts(definition: Definition) -> Definition:
    """An entry of `results` for one of the four takes the place of what it would inherit from that for Y."""
    complex_names = _complex_names(definition)
    entries, results, split = dict(definition.entries), dict[str, Measurand](), []
    for name, measurand in definition.results.items():
        if name not in complex_names or not isinstance(entries[name], Equation):
            results[name] = measurand
            continue
        if (
            measurand.floor
            or measurand.stated_as != "absolute"
            or measurand.indeterminate_if
            or measurand.upper_bound_if
        ):
            raise refusal(
                f"{name} is complex",
                measurand.place,
                f"Give a floor or a form of statement to {name}_abs or {name}_arg.",
            )
        split.append(name)
        for part in _WORDS:
            equation, own = _part(definition.entries[name], measurand, part)
            if equation.name in entries:
                cause = f"{equation.name} is the name of a part of the complex result {name}"
                raise refusal(cause, entries[equation.name].place, "Rename it.")
            entries[equation.name], results[equation.name] = (
                equation,
                definition.declared_results.get(equation.name, own),
            )
        if measurand.unit:
            entries[name] = replace(definition.equations[name], unit=measurand.unit)
    return (
        replace(definition, entries=entries, declared_results=results, complex_results=tuple(split))
        if split
        else definition
    )


def _part(whole: Entry, measurand: Measurand, part: str) -> tuple[Equation, Measurand]:
    name, words, about = f"{whole.name}_{part}", _WORDS[part], measurand.description or whole.description
    symbol = measurand.symbol or whole.symbol or whole.name
    equation = Equation(
        name=name,
        place=whole.place,
        symbol=f"{symbol}{',' if '_' in symbol else '_'}{part}",
        description=Text(*(", ".join(filter(None, (about[language], words[language]))) for language in ("de", "en"))),
        unit=DEGREES if part == "arg" else None,
        formula=Formula(call(part, Ref(whole.name)), f"{part}({whole.name})", whole.place),
    )
    magnitude = Ref(f"{whole.name}_abs")
    # Where the region of uncertainty holds the origin, the phase can be anything.
    around_zero = Formula(
        call(">=", call("U", magnitude), magnitude), f"U({magnitude.name}) >= {magnitude.name}", whole.place
    )
    own = Measurand(
        name=name,
        place=measurand.place,
        rounding=measurand.rounding,
        coverage=measurand.coverage,
        second_order=measurand.second_order,
        repeatability=measurand.repeatability,
        reflection=measurand.reflection if part == "abs" else None,
        indeterminate_if=around_zero if part == "arg" else None,
        annex=measurand.annex if part in ("abs", "arg") else AnnexEntry(listed=False),
    )
    return equation, own


def _complex_names(definition: Definition) -> set[str]:
    found = {name for name, quantity in definition.quantities.items() if quantity.has_complex_size}
    formulas = {name: formula.expr for name, entry in definition.entries.items() if (formula := _formula(entry))}
    while more := {name for name, expr in formulas.items() if name not in found and _is_complex(expr, found)}:
        found |= more
    return found


def _formula(entry: Entry) -> Formula | None:
    value = (
        entry.formula
        if isinstance(entry, Equation)
        else entry.values.get("estimate")
        if isinstance(entry, Quantity)
        else None
    )
    return value if isinstance(value, Formula) else None


def _is_complex(expr: Expr, names: set[str]) -> bool:
    function = called_by(expr)
    if function and function.gives is not Gives.AS_ITS_ARGUMENT:
        return function.gives is Gives.COMPLEX
    if isinstance(expr, Op) and expr.name not in ("u", "U"):
        return any(_is_complex(arg, names) for arg in expr.args)
    return isinstance(expr, Ref) and expr.name in names
