"""The Monte Carlo trials of one result at one point, and their summary (JCGM 101, clause 7)."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from budget_engine.array_types import Array
from budget_engine.compiler.program import Computed
from budget_engine.evaluation.grid import Index
from budget_engine.evaluation.run_steps import Values
from budget_engine.evaluation.setup_on_grid import Run
from budget_engine.formulas.expression import Op, Ref, walk
from budget_engine.formulas.functions import REAL_FORMS
from budget_engine.model.distributions import Distribution
from budget_engine.model.ranges import full_turn
from budget_engine.monte_carlo.fixed_factor import USUAL_PROBABILITY, possible_probabilities
from budget_engine.monte_carlo.variates import BLOCK, InputGroup, Marginal, Variates
from budget_engine.propagation.correlations import groups
from budget_engine.propagation.propagate import Propagation

_JUMPING = {name for name, forms in REAL_FORMS.items() if forms.jumps_by_a_turn}


@dataclass(frozen=True)
class Experiment:
    """All that the trials of a result depend on. Points that are equal in this, as within one band, share them.

    `fixed` holds the value of each step that the equations need, and `scales` each input's step and its u.
    """

    output: Ref
    fixed: tuple[tuple[str, float], ...]
    scales: tuple[tuple[str, str, float], ...]
    added: frozenset[str]  # the steps of inputs that are terms of the result's sum, and appear nowhere else
    sources: tuple[InputGroup, ...]
    probability: float
    claims: tuple[float, ...]  # the probabilities that the stated interval y ± U may be meant to cover
    wrap: tuple[float, float] | None  # for an angle from atan2: its estimate and a full turn


def experiments(run: Run, linear: Propagation) -> Callable[[Index], Experiment]:
    program = run.compiled.program
    equations = program.closure([linear.value.name], program.varies)
    leaves = dict.fromkeys(need for key in equations for need in program.origins[key].needs if not program.varies(need))
    leaves.update(dict.fromkeys(row.input.estimate.name for row in linear.terms.values()))
    exprs = [step.expr for key in equations if isinstance(step := program.steps[key], Computed)]
    uses = Counter(node for expr in exprs for node in walk(expr) if isinstance(node, Ref))
    terms = exprs[-1].args if isinstance(exprs[-1], Op) and exprs[-1].name == "+" else ()
    added = frozenset(term.name for term in terms if isinstance(term, Ref) and uses[term] == 1)
    turn, coverage = turn_of(run, linear), linear.measurand.coverage

    def claims(index: Index) -> tuple[float, ...]:
        if coverage.probability:
            return (coverage.probability,)
        return possible_probabilities(run.at(linear.k, index), run.at(linear.inverse_dof, index), bool(coverage.note))

    def at(index: Index) -> Experiment:
        scales = [(name, row.input.estimate.name, run.at(row.input.u, index)) for name, row in linear.terms.items()]
        return Experiment(
            linear.value,
            tuple((key, run.at(Ref(key), index)) for key in leaves),
            tuple(scale for scale in scales if scale[2]),
            added,
            _sources(run, linear, index, {name for name, _, u in scales if u}),
            coverage.probability or USUAL_PROBABILITY,
            claims(index),
            (run.at(linear.value, index), turn) if turn else None,
        )

    return at


def turn_of(run: Run, linear: Propagation) -> float | None:
    """A full turn, for an angle that jumps by one because it comes from a function such as atan2."""
    program = run.compiled.program
    steps = (program.steps[key] for key in program.closure([linear.value.name], program.varies))
    nodes = (node for step in steps if isinstance(step, Computed) for node in walk(step.expr))
    jumps = any(isinstance(node, Op) and node.name in _JUMPING for node in nodes)
    return full_turn(linear.unit) if jumps else None


def _sources(run: Run, linear: Propagation, index: Index, uncertain: set[str]) -> tuple[InputGroup, ...]:
    marginals = {}
    for name, row in linear.terms.items():
        shapes = {"dof": row.input.dof, "beta": row.input.beta, None: None}
        shape = shapes[row.input.distribution.record.shape_key]
        if name in uncertain:
            marginals[name] = Marginal(name, row.input.distribution, 0.0 if shape is None else run.at(shape, index))
    pairs = [pair for pair in linear.pairs if uncertain.issuperset((pair.first, pair.second))]
    sources = []
    for group in groups(pairs):
        own, matrix = [pair for pair in pairs if pair.first in group], np.eye(len(group))
        for pair in own:
            i, j = group.index(pair.first), group.index(pair.second)
            matrix[i, j] = matrix[j, i] = run.at(pair.r, index)
        members = tuple(marginals.pop(name) for name in group)
        joint_t = all(pair.observed for pair in own) and all(m.distribution == Distribution.STUDENT_T for m in members)
        sources.append(InputGroup(members, tuple(map(tuple, matrix.tolist())), joint_t))
    return (*sources, *(InputGroup((marginal,)) for marginal in marginals.values()))


def outputs(run: Run, experiment: Experiment, variates: Mapping[str, Variates]) -> Array:
    """One block of trials. An input without variates stays at its estimate. NaN marks a trial outside the domain."""
    given: dict[str, Array] = {key: np.asarray(value) for key, value in experiment.fixed}
    # Deviations that are merely added are summed among themselves first, which halves the time of a typical model.
    largest = max((u for _, key, u in experiment.scales if key in experiment.added), default=0.0)
    deviation = np.zeros(BLOCK, dtype=np.float32)
    for name, key, u in experiment.scales:
        if name in variates and key in experiment.added:
            deviation += variates[name] * np.float32(u / largest)
        elif name in variates:
            x = variates[name].astype(np.float64)
            x *= u
            if given[key]:
                x += given[key]
            given[key] = x
    y = Values(run.compiled.program, given, run.values)(experiment.output)
    if largest:
        y = y + deviation.astype(np.float64) * largest
    if experiment.wrap:
        centre, turn = experiment.wrap
        y = y - turn * np.round((y - centre) / turn)
    return y if y.ndim else np.full(BLOCK, y)


@dataclass(frozen=True)
class Central:
    """A probabilistically symmetric interval. `noise` is the standard deviation that sampling gives an end of it."""

    probability: float
    ends: tuple[float, float]
    noise: float


@dataclass(frozen=True)
class Summary:
    """`claimed` has an interval for each of the experiment's claims."""

    value: float
    u: float
    interval: tuple[float, float]
    shortest: tuple[float, float]
    claimed: tuple[Central, ...]
    trials: int
    outside_domain: int


def summarised(y: Array, probability: float, claims: Sequence[float] = ()) -> Summary:
    """Mean, standard deviation and the coverage intervals (7.6, 7.7). Reorders `y`, sorting only its tails."""
    trials = len(y)
    if not math.isfinite(mean := float(y.mean())):
        y = y[np.isfinite(y)]
        mean = float(y.mean()) if len(y) else math.nan
    count = len(y)
    if count < 2:
        none = math.nan, math.nan
        claimed = tuple(Central(claim, none, math.nan) for claim in claims)
        return Summary(math.nan, math.nan, none, none, claimed, trials, trials - count)
    squares = math.fsum(float(np.square(y[at : at + BLOCK] - mean).sum()) for at in range(0, count, BLOCK))
    tail = _outside(min([probability, *claims]), count)
    if tail < (inside := count - tail):
        y.partition(tail)
        y[tail:].partition(inside - tail)
        y[:tail].sort()
        y[inside:].sort()
    else:
        y.sort()
    tail = _outside(probability, count)
    low, high = y[:tail], y[-tail:]
    best = int(np.argmin(high - low))
    u, shortest = math.sqrt(squares / (count - 1)), (float(low[best]), float(high[best]))
    claimed = tuple(_central(y, claim) for claim in claims)
    return Summary(mean, u, _central(y, probability).ends, shortest, claimed, trials, trials - count)


def _outside(probability: float, count: int) -> int:
    """The number of trials that an interval leaves out."""
    return count - min(int(probability * count + 0.5), count - 1)


def _central(y: Array, probability: float) -> Central:
    tail = _outside(probability, len(y))
    low, high, middle = y[:tail], y[-tail:], (tail - 1) // 2
    # The rank of a quantile scatters by the root of the count beyond it.
    step = min(int(math.sqrt(tail / 2)) + 1, middle)
    noise = max(float(end[middle + step] - end[middle - step]) / 2 for end in (low, high))
    return Central(probability, (float(low[middle]), float(high[middle])), noise)


def tolerance(u: float, digits: int = 2) -> float:
    """Half a unit of the last significant digit of u (7.9.2)."""
    return 0.5 * 10.0 ** (int(f"{u:.{digits - 1}e}".split("e")[1]) - digits + 1) if 0 < u < math.inf else 0.0
