"""The outcome of the clause 8 validation as a sentence, in German or English."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from budget_engine.evaluation.setup_on_grid import Run
from budget_engine.language import Language
from budget_engine.monte_carlo.validation import Disagreement
from budget_engine.propagation.stated_uncertainty import Statement

_CAUSES = {
    "curvature": ("Das Modell ist in {} nicht linear.", "The model is not linear in {}."),
    "shape": ("Ursache ist die nicht normale Verteilung von {}.", "The cause is the non-normal distribution of {}."),
    "dof": (
        "Die Freiheitsgrade von {} vergrößern nur das lineare Intervall.",
        "The degrees of freedom of {} widen only the linear interval.",
    ),
    "domain": ("Versuche lagen außerhalb des Definitionsbereichs.", "Trials left the model's domain."),
    "coverage": ("Keine einzelne Eingangsgröße ist die Ursache.", "No single input is the cause."),
}


def verdict(
    run: Run,
    statement: Statement,
    points: int,
    incomparable: NDArray[np.bool_],
    found: Disagreement | None,
    language: str,
    symbol: Callable[[str], str],
) -> str:
    say = Language(language)
    y = symbol(statement.linear.measurand.name)
    if not points:
        return say(f"Für {y} gibt es an keinem Punkt Versuche.", f"There are no trials of {y} at any point.")
    count = int(incomparable.sum())
    share = say(f" an {count} von {points} Punkten", f" at {count} of {points} points") if points > 1 else ""
    gap = say(
        f"Das lineare Ergebnis für {y} ist{share} nicht bestätigt: Eine der beiden Methoden liefert kein Intervall.",
        f"The linear result for {y} is not validated{share}: one of the two methods gives no interval.",
    )
    if found is None and count:
        return gap
    if found is None:
        return say(
            f"Monte Carlo bestätigt das lineare Ergebnis für {y}.", f"Monte Carlo validates the linear result for {y}."
        )
    failed, point = int(found.failed.sum()), run.grid.describe(found.index, symbol=symbol)
    extent = say(f" an {failed} von {points} Punkten", f" at {failed} of {points} points") if points > 1 else ""
    inputs = ", ".join(map(symbol, found.cause.inputs))
    if found.cause.kind == "ignored dof":
        return say(
            f"Das lineare Ergebnis für {y} ist{extent} nicht bestätigt: Für die Freiheitsgrade von {inputs} ist k zu "
            "klein, und in die Versuche gehen sie nicht ein.",
            f"The linear result for {y} is not validated{extent}: k is too small for the degrees of freedom of "
            f"{inputs}, which the trials leave out.",
        )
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
    why = say(*_CAUSES[found.cause.kind]).format(inputs)
    sentences = [opening, size, why]
    if found.fixed:
        k, percent = f"{found.fixed[0]:.4g}", f"{100 * found.fixed[1]:.4g} %"
        german = f"Verglichen ist k = {k} mit {percent} der Versuche".replace(".", ",")
        sentences.append(say(f"{german}.", f"This compares k = {k} with {percent} of the trials."))
    return " ".join([*sentences, *[gap] * bool(count)])
