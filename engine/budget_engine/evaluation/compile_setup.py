"""Compiles a budget for one setup: every name, every result, and the range that the setup covers."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations
from weakref import WeakSet

from budget_engine.compiler.namespace import Compilation, Namespace
from budget_engine.compiler.program import Computed, Given, Program
from budget_engine.compiler.sensitivities import Sensitivities
from budget_engine.compiler.size_limits import Effort, Exceeded
from budget_engine.errors import BudgetEngineError, Place, Problem, Problems, located
from budget_engine.evaluation.uncertainty_in_formulas import Borrowed, Borrowing
from budget_engine.files.text import shown
from budget_engine.formulas.expression import UNDEFINED, ZERO, Expr, Ref, call, names
from budget_engine.model.definition import Definition, Entry, Equation, Quantity
from budget_engine.model.read_budget import duplicate
from budget_engine.propagation import input_quantities
from budget_engine.propagation.correlations import Pair, correlated_pairs, groups
from budget_engine.propagation.linear import covariance_of_results
from budget_engine.propagation.stated_uncertainty import Statement, statement

_CORRELATED_RESULTS = 8
_ELEMENTS_PER_ARRAY = 20
_ABANDONED: WeakSet[Problems] = WeakSet()  # the runs that met a limit, which their other setups would only meet again


@dataclass(frozen=True)
class Compiled:
    """`used` holds the places of the entries that some formula or band refers to."""

    definition: Definition
    setup: str
    program: Program
    results: Mapping[str, Statement]
    pairs: Sequence[Pair]
    covered: Expr
    used: frozenset[Place]
    borrowed: Sequence[Borrowed]

    def entry(self, name: str) -> Entry:
        return self.definition.entries.get(name) or self.definition.setups[self.setup].limits[name]

    @cached_property
    def parameters(self) -> dict[str, Ref]:
        return {step.name: Ref(key) for key, step in self.program.steps.items() if isinstance(step, Given)}

    @cached_property
    def rows(self) -> int:
        """Of the budget tables at one point: one for each result, and one for each of its inputs."""
        return sum(1 + len(result.linear.rows) for result in self.results.values())

    @cached_property
    def arrays(self) -> Counter[frozenset[str]]:
        """How many arrays an evaluation holds, by the parameters that they vary with."""
        program, counts = self.program, Counter[frozenset[str]]()
        for key, origin in program.origins.items():
            # The terms of a long formula are all held until they are summed.
            parts = origin.elements // _ELEMENTS_PER_ARRAY if isinstance(program.steps[key], Computed) else 0
            counts[origin.parameters] += 1 + parts
        for group in groups(list(self.pairs)):
            coefficients = names(*(pair.r for pair in self.pairs if pair.first in group))
            counts[frozenset().union(*(program.origins[key].parameters for key in coefficients))] += len(group) ** 2
        return counts

    @cached_property
    def examples(self) -> list[Entry]:
        """The entries marked as examples that a result rests on."""
        return self.examples_behind(*self.results.values())

    def examples_behind(self, *results: Statement) -> list[Entry]:
        needed = self.program.closure(names(*(expr for result in results for expr in result.reported)))
        return list({entry.place: entry for key in needed for entry in self.program.examples.get(key, ())}.values())

    @property
    def contributing(self) -> set[str]:
        """The quantities whose uncertainty reaches a result, directly or through `U(…)`."""
        needed = set(self.program.closure(result.stated.name for result in self.results.values()))
        sizes = {self.program.notation(key).partition(" #")[0] for key in needed}
        return {name for name in self.definition.quantities if sizes & {f"u({name})", f"u(Re {name})"}}

    def result_correlations(self) -> dict[tuple[str, str], Expr]:
        """r of each pair of results that has one, unless the results are so many that their pairs swamp the rest."""
        split = self.definition.complex_results
        real = [name for name in self.results if name.rpartition("_")[0] not in split]
        pairs = [(f"{name}_re", f"{name}_im") for name in split]
        pairs += combinations(real, 2) if len(real) <= _CORRELATED_RESULTS else ()
        return {pair: r for pair in pairs if (r := self.correlation(*pair)) != ZERO}

    def covariance(self, first: str, second: str) -> Expr:
        """Of two results; ZERO if they have nothing in common."""
        a, b = self.results[first].linear, self.results[second].linear
        of_a, of_b = ({name: row.contribution for name, row in result.terms.items()} for result in (a, b))
        coefficients = {(pair.first, pair.second): pair.r for pair in (*self.pairs, *a.pairs)}
        return covariance_of_results(of_a, of_b, coefficients)

    def correlation(self, first: str, second: str) -> Expr:
        r = (
            self.covariance(first, second)
            / self.results[first].linear.first_order_u
            / self.results[second].linear.first_order_u
        )
        for name in (first, second):
            if r != ZERO and (indeterminate := self.results[name].indeterminate):
                r = call("if", indeterminate, UNDEFINED, r)
        return r


def compile_setup(definition: Definition, setup: str, problems: Problems) -> Compiled:
    """Errors go to `problems`; with any of them the outcome is incomplete."""
    if problems in _ABANDONED:
        raise BudgetEngineError
    try:
        return _compile(definition, setup, problems)
    except Exceeded as error:
        problem = error.problem
    except RecursionError:
        cause = "the formulas, their derivatives and the definitions that they wait for are nested too deeply"
        problem = Problem(cause, fix="Split deep formulas, and write each definition before those that use it.")
    _ABANDONED.add(problems)
    raise BudgetEngineError(replace(problem, place=problem.place or Place(shown(definition.path))))


def _compile(definition: Definition, setup: str, problems: Problems) -> Compiled:
    program = Program(effort=Effort(len(definition.setups)))
    borrowing = Borrowing()
    compilation = Compilation(
        program, problems, borrowing.uncertainty, input_quantities.estimate, Sensitivities(program)
    )
    namespace = Namespace(compilation, definition, setup)
    program.effort.names.spend(len(namespace.entries), None)
    for name, limit in definition.setups[setup].limits.items():
        with problems.collect():
            if name in definition.entries:
                raise duplicate(limit, definition.entries[name])
    # Equations come last and in their order, so that a long chain of them needs no deep recursion.
    for entry in sorted(namespace.entries.values(), key=lambda entry: isinstance(entry, Equation)):
        problems.attempt(namespace.term, entry.name)
    for entry in namespace.entries.values():
        if isinstance(entry, Quantity) and entry.distribution is not None:
            problems.attempt(input_quantities.input_quantity, namespace, entry)
    pairs = problems.attempt(correlated_pairs, namespace) or []
    measurands = definition.results
    for name, term in namespace.compiled_terms():
        if name in measurands and isinstance(term.expr, Ref):
            compilation.sensitivities.reserve(term.expr)
    results = {}
    for name, measurand in measurands.items():
        with problems.collect(), located(measurand.place):
            results[name] = statement(namespace, measurand)
    covered = program.covered(expr for result in results.values() for expr in result.reported)
    borrowed = list(borrowing.finished(namespace))
    return Compiled(definition, setup, program, results, pairs, covered, frozenset(compilation.used), borrowed)
