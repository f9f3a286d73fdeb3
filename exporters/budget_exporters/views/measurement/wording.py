"""What a results document and a digital certificate say in words, so that both say the same."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from budget_engine.language import Language
from budget_engine.measurement.certificate_figures import CertificateFigures, Issued
from budget_engine.measurement.measure import Measurement
from budget_engine.measurement.parameters_from_readings import COVARIANCE_PARTS
from budget_engine.measurement.read_certificate import Certificate
from budget_engine.model.ranges import written
from budget_exporters.notation import symbol


def symbol_of(issue: CertificateFigures, name: str) -> str:
    return symbol(issue.measurement.evaluation.run.compiled.program.symbols.get(name, name))


def title_of(issue: CertificateFigures, name: str, say: Language) -> str:
    """The description of a result, followed by its symbol."""
    definition = issue.measurement.budget.definition
    own = definition.results[name].description if name in definition.results else None
    return f"{say.text(own or definition.entries[name].description)} {symbol_of(issue, name)}".strip()


def varying(issue: CertificateFigures) -> list[str]:
    """The parameters that tell the points apart, frequency first if it varies.

    A reading that is a result itself is left out.
    """
    measurement = issue.measurement
    grid, supplied = measurement.evaluation.run.grid, measurement.budget.definition.measurement
    first = [name for name in grid.axes if name in supplied and supplied[name].column == "frequency"]
    results = measurement.values.values()
    shown = [n for n in grid.axes if n not in supplied or supplied[n].part not in COVARIANCE_PARTS]
    rest = (n for n in shown if not any(np.allclose(grid.values[n], v, rtol=1e-12, atol=0) for v in results))
    return sorted(dict.fromkeys([*first, *rest]), key=lambda name: not np.ptp(grid.values[name]))


def fixed(measurement: Measurement) -> dict[str, float]:
    """The parameters that have the same value at every point."""
    grid = measurement.evaluation.run.grid
    return {name: float(value) for name, value in grid.values.items() if name not in grid.axes}


def conditions(measurement: Measurement, say: Language) -> Iterator[tuple[str, str]]:
    """The setup, the port, the fixed parameters and the sources, as labels and texts."""
    if setup := measurement.evaluation.setup:
        yield say("Messplatz", "Setup"), setup
    if measurement.port != 1:
        yield say("Messtor", "Test port"), str(measurement.port)
    for name, value in fixed(measurement).items():
        parameter = measurement.budget.definition.parameters[name]
        text, about = say.number(written(value, parameter.unit)), say.text(parameter.description)
        yield symbol(parameter.symbol or name), f"{text} ({about})" if about else text
    for source in measurement.sources:
        facts = (f"{key}: {text}" for key, text in source.about.items())
        yield say("Quelle", "Source"), "\n".join([source.origin, *facts])


def status_words(say: Language) -> dict[str, str]:
    return {
        "stated": "",
        "upper_bound": say("nur obere Grenze", "upper bound only"),
        "indeterminate": say.indeterminate,
        "out_of_range": say("außerhalb des Bereichs, ohne U", "out of range, no U"),
    }


def label(key: str, say: Language) -> str:
    """The words for a key of the certificate file."""
    return {
        "number": say("Kalibrierschein-Nr.", "Certificate no."),
        "replaces": say("Ersetzt", "Replaces"),
        "order": say("Auftrag", "Order"),
        "procedure": say("Verfahren", "Procedure"),
        "traceability": say("Rückführung", "Traceability"),
        "environment": say("Umgebungsbedingungen", "Ambient conditions"),
        "remarks": say("Bemerkungen", "Remarks"),
        "specification": say("Spezifikation", "Specification"),
        "received": say("Eingang", "Received"),
        "date": say("Datum der Kalibrierung", "Date of calibration"),
        "end_date": say("Ende der Kalibrierung", "End of calibration"),
        "issued": say("Ausgestellt", "Issued"),
        "laboratory": say("Laboratorium", "Laboratory"),
        "customer": say("Auftraggeber", "Customer"),
        "other": say("anderer Ort", "Elsewhere"),
        "name": say("Gegenstand", "Item"),
        "manufacturer": say("Hersteller", "Manufacturer"),
        "model": say("Typ", "Type"),
        "serial": say("Seriennummer", "Serial number"),
        "inventory": say("Inventarnummer", "Inventory number"),
        "condition": say("Zustand", "Condition"),
    }[key]


def only_this_item(say: Language) -> str:
    return say("Die Ergebnisse gelten nur für diesen Gegenstand.", "The results relate only to this item.")


def rule(issue: CertificateFigures, certificate: Certificate, say: Language) -> str:
    """The decision rule, as ILAC G8 asks a certificate to state it."""
    factor = say.number(f"{certificate.guard_band:g}")
    guarded = say(f"Sicherheitsabstand w = {factor} · U", f"guard band w = {factor} · U")
    name = guarded if certificate.guard_band else say("einfache Annahme, w = 0", "simple acceptance, w = 0")
    return say(
        f"Entscheidungsregel: {name} (ILAC G8). Ein Punkt besteht, wenn sein ungerundeter Wert mindestens um w "
        f"innerhalb der Toleranz liegt. Die Konformitätswahrscheinlichkeit gilt für {_distributions(issue, say)}.",
        f"Decision rule: {name} (ILAC G8). A point passes if its unrounded value lies at least w inside the "
        f"tolerance. The probability of conformance is that of {_distributions(issue, say)}.",
    )


def _distributions(issue: CertificateFigures, say: Language) -> str:
    """Those behind the probabilities of conformance, and their u."""
    words = {
        "normal": say("eine Normalverteilung", "a normal distribution"),
        "student-t": say(
            "eine t-Verteilung mit den effektiven Freiheitsgraden",
            "a t-distribution with the effective degrees of freedom",
        ),
        "convolution": say(
            "die Faltung der Verteilungen der Eingangsgrößen", "the convolution of the inputs' distributions"
        ),
        "borrowed": say(
            "die Verteilung des Ergebnisses, aus dem ein Beitrag stammt (als untere Abschätzung)",
            "the distribution of the result that a term is taken from (as a lower estimate)",
        ),
    }
    used, rounded_down = set[str](), False
    for result in issue.results.values():
        if result.conformity:
            used.update(result.distribution[np.isfinite(result.conformity.probability)].tolist())
            rounded_down |= result.statement.linear.measurand.rounding.mode != "up"
    listed = [words[name] for name in words if name in used] or [words["normal"]]
    scale = say("mit u = U/k", "with u = U/k")
    if rounded_down:
        scale += say(" oder, wo U abgerundet ist, dem ungerundeten u", " or, where U is rounded down, the unrounded u")
    if len(listed) == 1:
        return f"{listed[0]}{' ' if used <= {'normal'} else ', '}{scale}"
    return f"{say(' oder ', ' or ').join(listed)}, {say('je nach Punkt', 'as each point requires')}, {scale}"


def not_judged(issue: CertificateFigures, say: Language) -> list[str]:
    """One sentence for each port that a tolerance on VSWR or return loss does not reach."""
    return [
        say(
            f"Nicht beurteilt: VSWR und Rückflussdämpfung von {column}.",
            f"Not judged: VSWR and return loss of {column}.",
        )
        for column in issue.not_judged
    ]


def verdict(issue: CertificateFigures, result: Issued, say: Language) -> str:
    """How many points of a result got each decision."""
    words = {**decision_words(say), "": say("ohne Toleranz", "without a tolerance")}
    counts = {word: result.conformity.count(key) for key, word in words.items() if result.conformity}
    listed = ", ".join(f"{count} {word}" for word, count in counts.items() if count)
    return f"{symbol_of(issue, result.name)}, {say('Punkte', 'points')}: {listed}."


def decision_words(say: Language) -> dict[str, str]:
    return {
        "pass": say("bestanden", "pass"),
        "fail": say("nicht bestanden", "fail"),
        "undecided": say("nicht entscheidbar", "undecided"),
    }


def stated_coverages(result: Issued) -> list[float]:
    """The distinct coverage probabilities of a result's points, in rising order."""
    return list(np.unique(result.coverage_probability[result.status == "stated"]).tolist())


def _coverage(result: Issued, say: Language) -> str:
    """The sentence that says what U covers."""
    least, *others = (f"{say.number(f'{100 * each:.6g}')} %" for each in stated_coverages(result))
    if others:
        span = say(f"{least} bis {others[-1]}, je nach Punkt", f"{least} to {others[-1]}, as given for each point")
    else:
        span = least
    more = say(" oder mehr", " or more") if result.covers_more.any() and not others else ""
    if others and (result.covers_more & result.covers_less).any():
        more = say(", oder mehr", ", or more")
    return say(
        f"U ist die erweiterte Messunsicherheit mit dem Faktor k, für eine Überdeckung von etwa {span}{more}.",
        f"U is the expanded uncertainty with the coverage factor k, for a coverage of about {span}{more}.",
    )


def notes(issue: CertificateFigures, result: Issued, say: Language) -> Iterator[str]:
    """How the figures of one result are to be read."""
    measurement, stated = issue.measurement, result.status == "stated"
    if stated.any():
        yield _coverage(result, say)
    if result.statement.computed == result.statement.W:
        yield say("W ist U, bezogen auf den Wert.", "W is U relative to the value.")
    if note := say.text(result.statement.linear.measurand.coverage.note):
        yield note
    if scatter := measurement.scatter.get(result.name):
        count, term = len(measurement.sources), symbol_of(issue, scatter.term or "")
        mean = say(
            f"Mittel aus {count} Anschlüssen; s ist die Standardabweichung einer Ablesung. ",
            f"The mean of {count} connections; s is the standard deviation of one reading. ",
        )
        if term:
            yield mean + say(
                f"Wo s größer ist als {term}, zählt s, mit ν = {count - 1}.",
                f"Where s exceeds {term}, it counts instead, with ν = {count - 1}.",
            )
        else:
            yield mean + say("Sie geht nicht in U ein.", "It does not enter U.")
    explained = {
        "out_of_range": say("Das Budget gilt dort nicht.", "The budget does not hold there."),
        "indeterminate": say("Die Messung legt dort keinen Wert fest.", "The measurement fixes no value there."),
        "upper_bound": say("Das Ergebnis ist höchstens Wert + U.", "The result is at most its value + U."),
    }
    for status, text in explained.items():
        if count := int((result.status == status).sum()):
            share = say(f"{count} von {stated.size} Punkten", f"{count} of {stated.size} points")
            yield f"{share}: {status_words(say)[status]}. {text}"
    if count := int(result.outside_scope.sum()):
        yield say(
            f"Nicht im Akkreditierungsumfang: {count} von {stated.size} Punkten.",
            f"Outside the accredited scope: {count} of {stated.size} points.",
        )
