"""Turns readings into the values of a budget's parameters, as its `measurement` says."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from budget_engine.acquisition.readings import Column, Readings
from budget_engine.acquisition.s_parameters import at_port, is_s_parameter, s_parameter
from budget_engine.array_types import Array
from budget_engine.errors import Place, located, refusal
from budget_engine.formulas.unit_conversion import factor_between
from budget_engine.formulas.units import LEVEL, Unit, parse_unit
from budget_engine.model.definition import Definition, Supplied

_PARTS: Mapping[str, tuple[Callable[[Any], Any], str]] = {
    "abs": (np.abs, ""),
    "max_abs": (np.abs, ""),
    "arg": (lambda s: np.degrees(np.angle(s)), "deg"),
    "re": (np.real, ""),
    "im": (np.imag, ""),
    "dB": (lambda s: 20 * np.log10(np.abs(s)), "dB"),
}
COVARIANCE_PARTS = {"var_re": (0, 0), "var_im": (1, 1), "cov": (0, 1)}


def supplied_values(definition: Definition, readings: Readings, port: int) -> dict[str, Array]:
    """The parameters that the readings give: by `measurement`, or through a column of the parameter's own name."""
    columns = {name.casefold(): column for name, column in readings.columns.items()}
    if readings.frequency is not None:
        columns["frequency"] = Column(readings.frequency, "Hz")
    for column in readings.columns.values():
        if column.unit and column.unit.endswith("/Hz"):  # a density, which is not to be normalised again
            columns.setdefault("bandwidth", Column(np.ones(len(column.values)), "Hz"))
    values = {}
    for name, parameter in definition.parameters.items():
        supplied = definition.measurement.get(name)
        with located(Place(readings.origin), name):
            if supplied and (taken := _taken(supplied, readings, columns, port)):
                values[name] = in_unit(_part(supplied, taken, readings, definition, parameter.unit), parameter.unit)
            elif own := _own_column(name, definition, readings):
                values[name] = in_unit(own, parameter.unit)
    return values


def columns_for(supplied: Supplied, port: int) -> list[str]:
    name = at_port(supplied.column, port)
    return [name, f"S{name[:0:-1]}"] if supplied.part == "max_abs" else [name]


def _taken(supplied: Supplied, readings: Readings, columns: Mapping[str, Column], port: int) -> Column | None:
    if not is_s_parameter(supplied.column):
        return columns.get(supplied.column.casefold())
    found = [column for name in columns_for(supplied, port) if (column := s_parameter(readings, name))]
    if supplied.part == "max_abs":
        return Column(np.max([np.abs(column.values) for column in found], axis=0)) if len(found) == 2 else None
    return found[0] if found else None


def _own_column(name: str, definition: Definition, readings: Readings) -> Column | None:
    """In any letter case, unless that is the name of another parameter."""
    alike = [title for title in readings.columns if title.casefold() == name.casefold()]
    titles = [name] if name in alike else [title for title in alike if title not in definition.parameters]
    if len(titles) > 1:
        raise refusal(f"the columns {' and '.join(titles)} both fit", fix=f"Head the one that is meant {name}.")
    return readings.columns[titles[0]] if titles else None


def _part(supplied: Supplied, column: Column, readings: Readings, definition: Definition, target: Unit) -> Column:
    if is_s_parameter(supplied.column) and not math.isclose(readings.reference, definition.impedance):
        cause = f"the data refer to {readings.reference:g} Ω, and the budget to {definition.impedance:g} Ω"
        raise refusal(cause, fix="Measure with the budget's reference, or use a budget with that `impedance`.")
    if supplied.part is None:
        if column.unit is None and target.parts:
            fix = f"Head the column `{supplied.column} in {target}`, or with the unit that it has."
            raise refusal(f"{supplied.column} has no unit", fix=fix)
        return column
    if supplied.part in COVARIANCE_PARTS:
        if column.covariance is None:
            raise refusal(
                f"{supplied.column} comes without a covariance", fix="Use the file of `correct --uncertainty`."
            )
        return Column(column.covariance[:, *COVARIANCE_PARTS[supplied.part]], "")
    function, unit = _PARTS[supplied.part]
    with np.errstate(divide="ignore"):
        return Column(function(column.values), unit)


def in_unit(column: Column, target: Unit) -> Array:
    if np.iscomplexobj(column.values):
        raise refusal("the readings are complex", fix="Under `measurement`, take abs, arg, re, im or dB of them.")
    values = np.asarray(column.values, dtype=np.float64)
    if column.unit is None:
        return values
    source = parse_unit(column.unit)
    # A meter's reading in dBm is a power, unlike a figure in dB, which never stands for a ratio.
    if source.zero in ("mW", "W") and (target.dimension != LEVEL or target.zero != source.zero):
        values, source = 10 ** (values / 10), parse_unit(source.zero)
    if target.zero in ("mW", "W") and source.dimension != LEVEL:
        with np.errstate(all="ignore"):
            return 10 * np.log10(in_unit(Column(values, str(source)), parse_unit(target.zero)))
    factor, pi = factor_between(source, target)
    return np.asarray(values * float(factor.numerator) / float(factor.denominator) * math.pi ** float(pi))
