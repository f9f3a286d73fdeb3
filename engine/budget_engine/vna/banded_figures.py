"""Figures of kit and tolerance files: numbers that must name their unit, and numbers in bands over frequency."""

from __future__ import annotations

from dataclasses import dataclass

from budget_engine.array_types import Array
from budget_engine.errors import Place, Problems, located, refusal, shortened
from budget_engine.files.yaml.located import Node
from budget_engine.formulas.units import HERTZ, Unit, parse_unit
from budget_engine.model.ranges import Interval, Number, Range, parse_range
from budget_engine.model.values import Bands, Value, in_order, leaves, read_value, value_at


@dataclass(frozen=True)
class Stepped:
    """A size that is constant within each band. The edges are in Hz."""

    steps: tuple[tuple[Interval, float], ...]
    unit: Unit
    place: Place

    def at(self, frequency: Array) -> Array:
        """NaN outside the bands."""
        return value_at(self.steps, frequency)


def strictly_in(number: Number, unit: Unit, fix: str) -> float:
    """Only 0 may go without a unit, and a number in dB is never taken for a plain one."""
    if number.unit is None and number.value and unit.parts:
        raise refusal("the number has no unit", fix=fix)
    if number.unit is not None and (number.unit.dimension != unit.dimension or number.unit.zero != unit.zero):
        raise refusal(f"{number.unit} is not a unit for this", fix=fix)
    return number.to(unit)


def read_frequencies(node: Node) -> Interval:
    return _with_units(parse_range(node.scalar(), node.place), node.place).to(HERTZ)


def _with_units(typed: Range, place: Place) -> Range:
    with located(place):
        for end in filter(None, (typed.low, typed.high)):
            strictly_in(end, HERTZ, "Write a range of frequencies such as `DC to 18 GHz`.")
    return typed


def read_stepped(node: Node, name: str, units: tuple[str, ...], problems: Problems) -> Stepped:
    """The first figure that has a unit chooses among `units`, in which "" stands for a plain number."""
    value, known = read_value(node, name, problems), [parse_unit(unit) for unit in units]
    typed = next((leaf.unit for leaf in leaves(value) if isinstance(leaf, Number) and leaf.unit), known[0])
    unit = next((unit for unit in known if unit.dimension == typed.dimension), known[0])
    fix = f"Give {name} {' or '.join(f'in {unit}' if unit else 'as a plain number' for unit in units)} throughout."

    def size(item: Value) -> float:
        with located(item.place, name):
            if not isinstance(item, Number):
                raise refusal("this is not a number", fix="Write a number, or `bands:` with one number for each.")
            if item.value < 0:
                raise refusal("the number is negative", fix="Give the size without a sign.")
            return strictly_in(item, unit, fix)

    if not isinstance(value, Bands):
        return Stepped(((Interval(), size(value)),), unit, node.place)
    if value.over != "f":
        raise refusal(f"{name} has bands over {shortened(value.over)}", value.place, "Only bands over f are possible.")
    for band in value.bands:
        _with_units(band.range, band.place)
    return Stepped(tuple((span, size(band.value)) for span, band in in_order(value, HERTZ, name)), unit, value.place)
