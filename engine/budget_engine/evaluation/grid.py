"""The points at which a budget is evaluated."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from budget_engine import caps
from budget_engine.array_types import Array
from budget_engine.errors import located, refusal, suggestion
from budget_engine.model.definition import Parameter
from budget_engine.model.ranges import parse_measure, written
from budget_engine.model.read_entries import check_valid

At: TypeAlias = Mapping[str, "ArrayLike | Sequence[str | float]"]
Index: TypeAlias = tuple[int, ...]


@dataclass(frozen=True)
class Grid:
    """Each parameter's values, shaped to broadcast to `shape`. `axes` names the parameters that span it."""

    parameters: Mapping[str, Parameter]
    values: Mapping[str, Array]
    shape: tuple[int, ...]
    axes: tuple[str, ...]
    named: tuple[str, ...] = ()

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    def points_along(self, parameters: Iterable[str]) -> int:
        """The size of an array that varies with these parameters only."""
        sizes = [self.values[name].size for name in parameters]
        return min(math.prod(sizes), self.size)

    def indices(self) -> Iterator[Index]:
        return np.ndindex(self.shape)

    def point(self, index: Index) -> dict[str, float]:
        return {name: float(np.broadcast_to(values, self.shape)[index]) for name, values in self.values.items()}

    def first(self, mask: NDArray[np.bool_]) -> Index:
        """The first point where a mask is true."""
        return tuple(map(int, np.unravel_index(np.argmax(np.broadcast_to(mask, self.shape)), self.shape)))

    def describe(self, index: Index, only: Sequence[str] | None = None, symbol: Callable[[str], str] = str) -> str:
        """`f = 3 GHz, Gamma_M = 0.1`: the axes and the named parameters."""
        shown = only or [name for name in self.values if name in self.axes or name in self.named]
        point = self.point(index)
        return ", ".join(f"{symbol(name)} = {written(point[name], self.parameters[name].unit)}" for name in shown)

    def where(self, mask: NDArray[np.bool_]) -> str:
        """` at f = 3 GHz and 4 more points`, or nothing for a budget without a grid."""
        first, others = self.describe(self.first(mask)), int(np.broadcast_to(mask, self.shape).sum()) - 1
        more = f" and {others} more point{'s' * (others > 1)}" if others else ""
        return f" at {first}{more}" if first else ""

    def picked(self, flat: NDArray[np.intp]) -> Grid:
        """Some of the points, by their position in the flattened grid, as one axis."""
        index = np.unravel_index(flat, self.shape or (1,))
        values = {
            name: np.broadcast_to(values, self.shape)[index] if values.ndim else values
            for name, values in self.values.items()
        }
        return Grid(self.parameters, values, (len(flat),), self.axes, self.named)


def make_grid(parameters: Mapping[str, Parameter], at: At | None, *, paired: bool = False, check: bool = True) -> Grid:
    """A parameter that `at` does not name keeps its values. One number makes no axis, and a list makes one.

    With `paired`, the lists run side by side as a single axis, as the columns of a measurement do.
    """
    at = at or {}
    for name in at:
        if name not in parameters:
            known = f"The parameters are: {', '.join(parameters)}." if parameters else "It has no parameters."
            raise refusal(f"the budget has no parameter {name}", fix=suggestion(name, parameters, known))
    values = {}
    for name, parameter in parameters.items():
        if name in at:
            values[name] = _numbers(parameter, at[name])
            if check:
                check_valid(parameter, values[name])
        else:
            values[name] = np.array(parameter.values if parameter.is_axis and not paired else parameter.default)
    if not (check or paired) and len(values) > caps.AXES:  # a probe gives even a fixed parameter as a list
        values = {name: numbers.reshape(()) if numbers.size == 1 else numbers for name, numbers in values.items()}
    axes = tuple(name for name, numbers in values.items() if numbers.ndim)
    shape = tuple(len(values[name]) for name in axes)
    if paired:
        if len(set(shape)) > 1:
            raise refusal(f"{' and '.join(axes)} differ in length", fix="Paired values need one of each per point.")
        return Grid(parameters, values, shape[:1], axes, tuple(at))
    if len(axes) > caps.AXES:
        cause = f"the grid has {len(axes)} axes, and the limit is {caps.AXES}"
        raise refusal(cause, parameters[axes[-1]].place, "Give fixed parameters a `value` in place of `values`.")
    if math.prod(shape) > caps.GRID_POINTS:
        cause = f"the grid has {math.prod(shape)} points, and the limit is {caps.GRID_POINTS}"
        raise refusal(cause, parameters[axes[-1]].place, "Use fewer values, or fix a parameter with --at.")
    for position, name in enumerate(axes):
        values[name] = values[name].reshape([-1 if axis == position else 1 for axis in range(len(axes))])
    return Grid(parameters, values, shape, axes, tuple(at))


def _numbers(parameter: Parameter, given: ArrayLike | Sequence[str | float]) -> Array:
    fix = "Give one real number or a flat list of them, or texts such as '3 GHz'."
    try:
        array = np.asarray(given)
    except ValueError:
        raise refusal(f"the values of {parameter.name} cannot be used", fix=fix) from None
    if array.ndim > 1 or not array.size or array.dtype.kind not in "Ubiuf":
        raise refusal(f"the values of {parameter.name} cannot be used", fix=fix)
    if array.dtype.kind != "U":
        return array.astype(np.float64)
    with located(None, parameter.name):
        return np.array([parse_measure(text).to(parameter.unit) for text in array.ravel().tolist()]).reshape(
            array.shape
        )
