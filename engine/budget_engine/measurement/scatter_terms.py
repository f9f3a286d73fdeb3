"""Lets the scatter of repeated connections stand in for a repeatability term, with its own shape and dof.

The budget is compiled once more, with a normal input of n − 1 degrees of freedom added to each such term. At every
point one of the two has the uncertainty zero. So the effective degrees of freedom, every method for k and every
warning see the scatter as what it is, and need no case of their own.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import product

import numpy as np
from numpy.typing import NDArray

from budget_engine.array_types import Array
from budget_engine.errors import Problems
from budget_engine.evaluation.compile_setup import Compiled, compile_setup
from budget_engine.evaluation.setup_on_grid import Run
from budget_engine.formulas.expression import Expr, Ref, substituted
from budget_engine.formulas.parser import parse_formula
from budget_engine.model.definition import Correlation, Definition, Entry, Equation, Quantity
from budget_engine.model.distributions import Distribution
from budget_engine.model.ranges import Number, Range
from budget_engine.model.values import Band, Bands, Formula, Value
from budget_engine.propagation.complex_inputs import SCATTER_DOF
from budget_engine.propagation.input_row import Input
from budget_engine.results.evaluation import Evaluation


@dataclass(frozen=True)
class ScatterTerm:
    """The standard uncertainty `u` that the scatter gives a term, and where it `counts` in the term's place."""

    u: Array
    counts: NDArray[np.bool_]


def scatter_name(term: str) -> str:
    """The input that stands in for a term. No name in a file can have a space."""
    return f"{term} (scatter)"


def evaluation_with_scatter(usual: Run, terms: Mapping[str, ScatterTerm], connections: int) -> Evaluation:
    """`usual` is the budget as it is written, at the mean of the readings."""
    if not terms:
        return Evaluation(usual.compiled, usual.grid)
    problems = Problems()
    compiled = compile_setup(_with_scatter_inputs(usual, terms, connections), usual.compiled.setup, problems)
    problems.raise_any()
    typed, inputs = Run(compiled, usual.grid).values, _inputs(compiled)
    replaced, active = dict[str, Array](), dict[str, NDArray[np.bool_]]()
    for name, term in terms.items():
        own, scatter = inputs[name], inputs[scatter_name(name)]
        assert isinstance(scatter.dof, Ref)
        replaced[own.u.name] = np.where(term.counts, 0, typed(own.u))
        replaced[scatter.u.name] = np.where(term.counts, term.u, 0)
        replaced[scatter.dof.name] = np.where(term.counts, connections - 1, np.inf)
        active |= {name: ~term.counts, scatter_name(name): term.counts}
    for pair in compiled.pairs:
        if isinstance(pair.r, Ref) and {pair.first, pair.second} & active.keys():
            both = active.get(pair.first, True) & active.get(pair.second, True)
            replaced[pair.r.name] = np.where(both, typed(pair.r), 0)
    return Evaluation(compiled, usual.grid, replaced)


def _inputs(compiled: Compiled) -> dict[str, Input]:
    return {name: row.input for result in compiled.results.values() for name, row in result.linear.rows.items()}


def _with_scatter_inputs(usual: Run, terms: Mapping[str, ScatterTerm], connections: int) -> Definition:
    definition, inputs = usual.compiled.definition, _inputs(usual.compiled)

    def with_scatter(name: Ref) -> Expr:
        return name + Ref(scatter_name(name.name)) if name.name in terms else name

    entries: dict[str, Entry] = {}
    for name, entry in definition.entries.items():
        entries[name] = entry
        if isinstance(entry, Equation):
            formula = replace(entry.formula, expr=substituted(entry.formula.expr, with_scatter))
            entries[name] = replace(entry, formula=formula)
        elif name in terms:
            entries[scatter_name(name)] = _scatter_input(usual.compiled, inputs[name], connections)
    return replace(definition, entries=entries, correlations=(*definition.correlations, *_correlations(usual, terms)))


def _scatter_input(compiled: Compiled, term: Input, connections: int) -> Quantity:
    """Its size is a zero that the scatter replaces.

    That zero has bands over the parameters of the term's size. Where U(Y, f=…) gives the term another size, the
    scatter, which was not observed there, then stays zero.
    """
    place = term.quantity.place
    size: Value = Number(Fraction(0), place=place)
    for parameter in sorted(compiled.program.origins[term.u.name].parameters):
        size = Bands(parameter, (Band(Range(None, None), size, place),), place)
    dof = Number(Fraction(connections - 1), place=place)
    values = {"standard": size, "dof": dof}
    if term.parts:
        values = {"standard": size, SCATTER_DOF: dof, "estimate": Formula(parse_formula("0j"), "0j", place)}
    return Quantity(
        name=scatter_name(term.quantity.name),
        place=place,
        unit=term.unit.of_differences(),
        distribution=Distribution.NORMAL,
        values=values,
        observations=(),
    )


def _correlations(usual: Run, terms: Mapping[str, ScatterTerm]) -> Iterator[Correlation]:
    """The scatter keeps the correlations that the budget gives its term."""
    typed = {correlation.between: correlation.r for correlation in usual.compiled.definition.correlations}
    for pair in usual.compiled.pairs:
        between = pair.first, pair.second
        r = Number(Fraction(usual.at(pair.r)), place=pair.place) if pair.observed else typed[between]
        choices = [[name, scatter_name(name)] if name in terms else [name] for name in between]
        for first, second in product(*choices):
            if (first, second) != between:
                yield Correlation((first, second), r, Entry(name=f"r({first}, {second})", place=pair.place))
