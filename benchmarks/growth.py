"""How the cost grows: 200 quantities, 1000 bands and 100 budgets, each beside a tenth of them."""

import contextlib
import io
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

from measuring import best_times, report

from budget_cli.main import main
from budget_engine.formulas import sympy_calculus


def budget(quantities: int, bands: int) -> str:
    """A sum in which every second term has a sensitivity, with the size of the first term given in bands."""
    terms = " + ".join(f"x{n}*g^2" if n % 2 else f"x{n}" for n in range(quantities))
    lines = ["format: 1", "parameters:", "  f: {unit: MHz, values: [1, 2]}", "  g: {values: [0.1, 0.5, 1]}"]
    lines += ["model:", f"  y: g + {terms}", "limits:", "  a:", "    bands:"]
    lines += [f"      {n} MHz to {n + 1} MHz: {n + 1}e-4" for n in range(bands)]
    lines += ["quantities:", "  x0: {standard: a}"]
    lines += [f"  x{n}: {{distribution: rectangular, half_width: {n}e-4}}" for n in range(1, quantities)]
    return "\n".join(lines)


def run(*commands: list[str]) -> None:
    sympy_calculus.derivative.cache_clear()
    sympy_calculus.continuation.cache_clear()
    for arguments in commands:
        with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
            try:
                main(arguments)
            except SystemExit as stop:
                assert not stop.code, arguments


def job(folder: Path, quantities: int = 10, bands: int = 4, budgets: int = 1) -> Callable[[], None]:
    """Checks the budgets, makes their annex, and renders the first. Start-up is left out, as it would hide growth."""
    own = folder / f"{quantities}-{bands}-{budgets}"
    own.mkdir()
    for number in range(budgets):
        (own / f"{number}.yaml").write_text(budget(quantities, bands), encoding="utf-8")
    render = ["render", str(own / "0.yaml"), "-o", str(folder / "budget.xlsx")]
    return partial(run, ["check", str(own)], ["annex", str(own), "--json"], *[render] * (budgets == 1))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for name, count in (("quantities", 200), ("bands", 1000), ("budgets", 100)):
            small, large = best_times(*(job(Path(folder), **{name: n}) for n in (count // 10, count)), rounds=2)
            report(f"{count} {name}: our time", large, "s")
            report(f"  over that of {count // 10}", large / small, "x", most=12)
