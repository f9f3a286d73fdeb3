"""Applies a budget to measured data: each point gets its value and its uncertainty."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from budget_engine import caps
from budget_engine.acquisition.readings import EXAMPLE, Readings, Request
from budget_engine.acquisition.s_parameters import at_port, check_corrected, is_reflection, is_s_parameter
from budget_engine.acquisition.sources import read_source
from budget_engine.array_types import Array
from budget_engine.bounds.covered_range import written_extent
from budget_engine.budget import Budget
from budget_engine.errors import Place, Problem, Problems, refusal, warning
from budget_engine.evaluation.grid import At, Grid, make_grid
from budget_engine.evaluation.setup_on_grid import Run
from budget_engine.formulas.unit_conversion import factor_between
from budget_engine.formulas.units import HERTZ
from budget_engine.measurement.measured_parts import Match, MeasuredPart, measured_parts, taken_columns
from budget_engine.measurement.parameters_from_readings import columns_for, supplied_values
from budget_engine.measurement.repeated_connections import (
    Scatter,
    check_alike,
    differing_turns,
    mean_values,
    scatter_of,
)
from budget_engine.measurement.scatter_terms import evaluation_with_scatter, scatter_name
from budget_engine.model.definition import Definition
from budget_engine.results.evaluation import Evaluation


@dataclass(frozen=True)
class Measurement:
    """`evaluation` has one axis, along the points. Outside the setup's range it holds NaN, while `values` stand.

    `scatter` is filled where there are several sources, which count as repeated connections. `parts` holds
    the results that are a measured magnitude or phase. `given` names the parameters that do not keep the budget's
    value.
    """

    budget: Budget
    sources: Sequence[Readings]
    evaluation: Evaluation
    values: Mapping[str, Array]
    scatter: Mapping[str, Scatter]
    parts: Sequence[MeasuredPart]
    warnings: Sequence[Problem]
    port: int
    given: Sequence[str]

    @property
    def reflections(self) -> dict[str, str]:
        """The results that have a VSWR and a return loss, each with its S-parameter on the analyser."""
        magnitudes = (each for each in self.parts if each.part == "magnitude" and each.match >= Match.CORRECTED)
        return {each.result: at_port(each.column, self.port) for each in magnitudes if is_reflection(each.column)}

    def contributions(self, name: str) -> dict[str, dict[str, Array]]:
        """Each input's line in the budget of a result. A scatter that counts stands in the line of its term."""
        result = self.evaluation[name]
        sizes = {"u": result.standard_uncertainties, "contribution": result.contributions, "share": result.shares}
        lines = {}
        for term in result.shares:
            if term in self.budget.definition.entries:
                u, contribution, share = (each[term] + each.get(scatter_name(term), 0) for each in sizes.values())
                lines[term] = {
                    "u": u,
                    "sensitivity": result.sensitivities[term],
                    "contribution": contribution,
                    "share": share,
                }
        return lines

    @property
    def example(self) -> bool:
        """Whether the budget or the uncertainty that came with a source rests on example figures."""
        examples = self.evaluation.run.compiled.examples
        replaced = [self.budget.definition.parameters[name] for name in self.given]
        return any(entry not in replaced for entry in examples) or any(EXAMPLE in each.about for each in self.sources)


def wanted_columns(definition: Definition, port: int = 1) -> tuple[str, ...]:
    """The columns that a source must supply. A budget that takes no measurement is refused."""
    if not definition.measurement:
        fix = "Add `measurement:` with a line for each measured parameter, such as `Gamma_M: abs(S11)`."
        raise refusal(f"{definition.path.name} does not say what it takes from a measurement", fix=fix)
    if port != 1 and any(supplied.column == f"S{port}{port}" for supplied in definition.measurement.values()):
        raise refusal(f"{definition.path.name} takes both ports, so --port has no meaning", fix="Leave it out.")
    columns = (column for supplied in definition.measurement.values() for column in columns_for(supplied, port))
    return tuple(dict.fromkeys(column for column in columns if column not in ("frequency", "bandwidth")))


def read_and_measure(
    budget: Budget,
    names: Sequence[str],
    setup: str | None,
    at: At,
    *,
    port: int = 1,
    driver: str | None = None,
    timeout: float | None = None,
) -> Measurement:
    """`measure` on the files or instruments of these names, which are asked for just what the budget takes."""
    budget.one_setup(setup)  # a wrong setup is refused before an instrument is touched
    frequencies = _frequencies_to_set(budget.definition, at)
    files = [Path(name).resolve() for name in names if Path(name).is_file()]
    if len(set(files)) < len(files):
        raise refusal("a file is named twice", fix="Several sources are repeated connections; name each one once.")
    request = Request(wanted_columns(budget.definition, port), frequencies, driver=driver, timeout=timeout)
    problems = Problems()
    sources = [problems.attempt(read_source, name, request) for name in names]
    problems.raise_any()
    return measure(budget, list(filter(None, sources)), setup, at, port=port)


def _frequencies_to_set(definition: Definition, at: At) -> tuple[float, ...]:
    """The frequencies among the conditions, in Hz. A power meter must be told them."""
    values = make_grid(definition.parameters, at, paired=True).values
    frequencies: list[float] = []
    for name, supplied in definition.measurement.items():
        if supplied.column == "frequency" and name in at:
            in_hertz = float(factor_between(definition.parameters[name].unit, HERTZ)[0])
            frequencies += (np.ravel(values[name]) * in_hertz).tolist()
    return tuple(frequencies)


def measure(
    budget: Budget, sources: Sequence[Readings], setup: str | None = None, at: At | None = None, *, port: int = 1
) -> Measurement:
    """The budget's results at the mean of the sources. `at` gives the conditions that the sources do not supply."""
    definition, compiled = budget.definition, budget.compiled[budget.one_setup(setup)]
    wanted_columns(definition, port)
    if not sources:
        raise refusal("there is nothing to measure", fix="Name a file or an instrument.")
    for readings in sources:
        check_corrected(readings)
        _check_ports(definition, readings)
    each = [supplied_values(definition, readings, port) for readings in sources]
    conditions = _conditions(definition, sources, each, at or {}, port)
    check_alike(definition, sources, each)
    grids = [_grid(definition, {**conditions, **values}) for values in each]
    given = {**conditions, **mean_values(definition, sources, each, port)}
    grid = _grid(definition, given)
    usual = Run(compiled, grid)
    scatter, terms = scatter_of(usual, grids) if len(sources) > 1 else ({}, {})
    evaluation = evaluation_with_scatter(usual, terms, len(sources))
    values = {
        name: np.broadcast_to(usual.values(result.linear.value), grid.shape)
        for name, result in compiled.results.items()
    }
    found = [*(notice for readings in sources for notice in readings.notices), *_warnings(evaluation, scatter)]
    found += _other_instrument(budget, compiled.setup, sources)
    found += differing_turns(grid, each)
    parts, doubts = measured_parts(usual)
    return Measurement(budget, sources, evaluation, values, scatter, parts, [*found, *doubts], port, tuple(given))


def _check_ports(definition: Definition, readings: Readings) -> None:
    """The one column of a one-port file may stand for any port, and not for two."""
    ports = list(filter(is_reflection, taken_columns(definition)))
    if len(ports) > 1 and list(filter(is_s_parameter, readings.columns)) == ["S11"]:
        cause = f"{definition.path.name} takes {' and '.join(ports)}, and this has one port"
        raise refusal(cause, Place(readings.origin), "Give a file with both ports.")


def _other_instrument(budget: Budget, setup: str, sources: Sequence[Readings]) -> Iterator[Problem]:
    """Where the name of the instrument's driver stands in that of another setup, and not in the chosen one."""
    for readings in sources:
        driver = readings.about.get("driver", "").casefold()
        fitting = [name for name in budget.setups if driver and driver in name.casefold()]
        if fitting and setup not in fitting:
            cause = f"the data are from {readings.about.get('instrument', driver)}, and the setup is {setup}"
            yield warning(cause, Place(readings.origin), f"Did you mean --setup {fitting[0]}?")


def _conditions(
    definition: Definition, sources: Sequence[Readings], each: Sequence[Mapping[str, Array]], at: At, port: int
) -> dict[str, Array]:
    """The values of `at`. Each parameter of the job must come from there or from all sources, and agree."""
    given, problems = make_grid(definition.parameters, at, paired=True).values, Problems()
    for name, parameter in definition.parameters.items():
        lacking = [readings for readings, values in zip(sources, each, strict=True) if name not in values]
        supplied = definition.measurement.get(name)
        if name in at and len(lacking) < len(sources):
            # A power meter is told its frequencies, and gives them back.
            read = [values[name] for values in each if name in values]
            if not all(given[name].size in (1, x.size) and np.allclose(given[name], x, atol=0) for x in read):
                cause = f"{name} is given by --at, and differently by the measurement"
                problems.add(cause, None, f"Leave out --at {name}.")
        elif lacking and name not in at and (supplied or len(lacking) < len(sources)):
            column = " and ".join(columns_for(supplied, port)) if supplied else name
            has = ", ".join(lacking[0].columns) or "no values"
            fix = f"Check the source, or give --at {name}=VALUE."
            problems.add(f"{name} needs {column}, and this has {has}", Place(lacking[0].origin), fix)
        elif lacking and name not in at and (parameter.per_job or parameter.is_axis):
            about = f" ({parameter.description['en']})" if parameter.description else ""
            problems.add(f"{name} depends on the job{about}", None, f"Give it as --at {name}=VALUE.")
    problems.raise_any()
    return {name: given[name] for name in at}


def _grid(definition: Definition, values: Mapping[str, Array]) -> Grid:
    """One axis along the measured points, even if there is only one."""
    grid = make_grid(definition.parameters, values, paired=True, check=False)
    if grid.size > caps.MEASURED_POINTS:
        raise refusal(f"there are {grid.size} points, and the limit is {caps.MEASURED_POINTS}", fix="Split the sweep.")
    return Grid(grid.parameters, grid.values, grid.shape or (1,), grid.axes)


def _warnings(evaluation: Evaluation, scatter: Mapping[str, Scatter]) -> Iterator[Problem]:
    """Points outside the range, scatter that matters, and the evaluation's own warnings."""
    run = evaluation.run
    if (outside := ~evaluation.covered).any():
        first = run.grid.describe(run.grid.first(outside))
        count = f"{outside.sum()} of {outside.size} points"
        cause = f"{count} lie outside the range and get no uncertainty, the first at {first}"
        yield warning(cause, None, f"{evaluation.setup or 'The budget'} covers {written_extent(run.compiled)}.")
    for name, each in scatter.items():
        if each.counts.any():
            cause = f"the scatter of {name} exceeds {each.term} and counts in its place{run.grid.where(each.counts)}"
            yield Problem(cause, severity="notice")
        elif not each.term and (wide := each.s > evaluation[name].u).any():
            fix = "Check the connections. To let the scatter count, name a quantity as this result's `repeatability`."
            cause = f"the scatter of {name} exceeds its whole u, and is not included{run.grid.where(wide)}"
            yield warning(cause, None, fix)
        if each.term and (lost := (evaluation[name].sensitivities[each.term] == 0) & (each.s > 0)).any():
            cause = f"the scatter of {name} is not included{run.grid.where(lost)}: {each.term} has no effect there"
            yield warning(cause, None, "As its `repeatability`, name a quantity that is added to the result.")
    yield from evaluation.warnings
