"""The outcome of the clause 8 validation as a sentence, in German or English."""

from __future__ import annotations

from collections.abc import Callable

from budget_engine.propagation.compiled import Statement
from budget_engine.propagation.run import Run
from budget_engine.propagation.validation import Disagreement

_CAUSES = {
    "curvature": ("Das Modell ist in {} nicht linear.", "The model is not linear in {}."),
    "shape": ("Ursache ist die nicht normale Verteilung von {}.", "The cause is the non-normal distribution of {}."),
    "dof": (
        "Die Freiheitsgrade von {} vergrößern nur das lineare Intervall.",
        "The degrees of freedom of {} widen only the linear interval.",
    ),
    "coverage": ("Keine einzelne Eingangsgröße ist die Ursache.", "No single input is the cause."),
}


def verdict(
    run: Run, statement: Statement, points: int, found: Disagreement | None, language: str, symbol: Callable[[str], str]
) -> str:
    def say(german: str, english: str) -> str:
        return german if language == "de" else english

    y = symbol(statement.linear.measurand.name)
    if not points:
        return say(f"Für {y} gibt es an keinem Punkt Versuche.", f"There are no trials of {y} at any point.")
    if found is None:
        return say(
            f"Monte Carlo bestätigt das lineare Ergebnis für {y}.", f"Monte Carlo validates the linear result for {y}."
        )
    failed, point = int(found.failed.sum()), run.grid.describe(found.index, symbol=symbol)
    extent = say(f" an {failed} von {points} Punkten", f" at {failed} of {points} points") if points > 1 else ""
    opening = say(
        f"Monte Carlo und das lineare Ergebnis für {y} weichen{extent} ab.",
        f"Monte Carlo and the linear result for {y} differ{extent}.",
    )
    percent = f"{abs(found.ratio - 1) * 100:.1f} %"
    if found.too_small and not found.ratio < 0.99:
        how = say("verschoben", "shifted")
    elif found.ratio < 1:
        how = say(f"um {percent} zu schmal", f"{percent} too narrow")
    else:
        how = say(f"um {percent} breiter, also auf der sicheren Seite", f"{percent} wider, which errs on the safe side")
    german = f"{f'Bei {point} ist das lineare Intervall' if point else 'Das lineare Intervall ist'} {how}".replace(
        ".", ","
    )
    size = say(f"{german}.", f"{f'At {point} the' if point else 'The'} linear interval is {how}.")
    return f"{opening} {size} {say(*_CAUSES[found.cause.kind]).format(', '.join(map(symbol, found.cause.inputs)))}"
