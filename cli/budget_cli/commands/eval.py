"""`budget-engine eval`."""

from __future__ import annotations

from budget_cli.console import print_json, tell_all
from budget_cli.options import monte_carlo as trial_options
from budget_cli.options import shared as options


def command(
    file: options.File,
    setup: options.Setups = None,
    at: options.At = None,
    json: options.Json = False,
    monte_carlo: trial_options.MonteCarlo = None,
    seed: trial_options.Seed = 1,
    threads: trial_options.Threads = None,
    lang: options.Language = None,
) -> None:
    """Show the budget table at chosen points. A parameter not named keeps its values."""
    from budget_engine.audit.check_budget import unused_quantities
    from budget_engine.evaluation.grid import make_grid
    from budget_exporters.json.eval import points_json
    from budget_exporters.views.budget.points import points_document
    from budget_exporters.views.budget.report import check_listed, language_of, warnings_of

    budget = options.open_budget(file)
    grid, setups = make_grid(budget.definition.parameters, options.parse_at(at)), budget.chosen_setups(setup or ())
    check_listed(grid.size * len(setups), grid.size * sum(budget.compiled[name].rows for name in setups))
    evaluations = budget.evaluations(setups, grid)
    simulations = trial_options.simulations(evaluations, monte_carlo, seed, threads)
    tell_all([*unused_quantities(budget), *warnings_of([*evaluations, *simulations])])
    if json:
        print_json(points_json(evaluations, simulations))
    else:
        options.deliver(points_document(budget, evaluations, language_of(budget, lang), simulations), {}, ())
