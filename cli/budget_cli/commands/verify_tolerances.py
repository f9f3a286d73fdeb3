"""`budget-engine verify` with a tolerance file in place of a budget."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from budget_cli.console import print_json, tell_all
from budget_cli.options import shared as options
from budget_engine.errors import BudgetEngineError, Problems, refusal, suggestion
from budget_engine.files.library import find

if TYPE_CHECKING:
    from budget_engine.acquisition.readings import Request
    from budget_engine.vna.verification.against_tolerances import Checked, CheckReading
    from budget_engine.vna.verification.read_tolerances import Tolerances


def is_meant(file: str, sources: Sequence[str]) -> bool:
    """Whether the file is a tolerance file or, if it cannot be read, whether the sources are named as for one."""
    from budget_engine.files.yaml.file_kinds import kind_of

    named = any("=" in source and not Path(source).is_file() for source in sources)
    for folder in ("tolerances", "budgets") if named else ("budgets", "tolerances"):
        try:
            kind = kind_of(find(file, folder))
        except BudgetEngineError:
            continue
        return named if kind == "unreadable" else kind == "tolerances"
    return named


def verified(
    file: str,
    sources: Sequence[str],
    references: Sequence[str],
    request: Request,
    port: int,
    flags: Mapping[str, bool],
    output: str | None,
    json: bool,
    lang: str,
) -> Checked:
    """Run the checks and deliver the documents."""
    from budget_engine.language import Language
    from budget_engine.vna.verification.against_tolerances import run_checks
    from budget_engine.vna.verification.read_tolerances import read_tolerances
    from budget_exporters.views.vna.verification import checked_document, verification_json

    path = options.found(file, "tolerances")
    files, tolerances = options.targets(flags, output, f"{path.stem}_verification"), read_tolerances(path)
    measured = [_named(text, tolerances, list(tolerances.checks)) for text in sources]
    known = [_named(text, tolerances, list(dict(measured))) for text in references]
    _refuse_mixed_up(measured, known, tolerances)
    connections = _connections(tolerances, measured, dict(known), request, port)
    checked = run_checks(tolerances, connections, port)
    document = checked_document(tolerances, connections, checked, Language(lang))
    tell_all(checked.problems)
    if files or not json:
        inputs = [*tolerances.files, *(Path(name) for _, name in (*measured, *known) if Path(name).is_file())]
        options.deliver(document if files else replace(document, sheets=document.sheets[:1]), files, inputs)
    if json:
        print_json(verification_json(checked))
    return checked


def _named(text: str, tolerances: Tolerances, candidates: Sequence[str]) -> tuple[str, str]:
    """The name may be left out where there is only one candidate."""
    name, sign, source = text.partition("=")
    if not sign and len(candidates) == 1:
        return candidates[0], text
    listed = f"The checks are: {', '.join(tolerances.checks)}."
    if not source:
        raise refusal(f"{text} is not of the form CHECK=FILE", fix=listed)
    if name not in tolerances.checks:
        cause = f"{tolerances.files[0].name} has no check {name}"
        raise refusal(cause, fix=suggestion(name, tolerances.checks, listed))
    return name, source


def _refuse_mixed_up(
    measured: Sequence[tuple[str, str]], known: Sequence[tuple[str, str]], tolerances: Tolerances
) -> None:
    sources = [Path(source).resolve() for _, source in measured]
    defining = {file.resolve() for file in (*tolerances.files, *(Path(name) for _, name in known))}
    for (_, source), path in zip(measured, sources, strict=True):
        if sources.count(path) > 1:
            raise refusal(f"{source} is named twice", fix="Each standard needs a measurement of its own.")
        if path in defining:
            raise refusal(f"{source} is both the measurement and the reference", fix="Name the measurement's file.")
    for name, _ in known:
        if name not in dict(measured):
            raise refusal(f"{name} has a reference and no measurement", fix=f"Add {name}=FILE.")
        if [other for other, _ in known].count(name) > 1:
            raise refusal(f"{name} has two references", fix="Give one --reference for each check.")


def _connections(
    tolerances: Tolerances, measured: Sequence[tuple[str, str]], known: Mapping[str, str], request: Request, port: int
) -> list[CheckReading]:
    from budget_engine.acquisition.sources import read_source
    from budget_engine.vna.verification.against_tolerances import CheckReading, parameters_of

    problems, connections = Problems(), []
    for name, source in measured:
        with problems.collect():
            check, reference = tolerances.checks[name], read_source(known[name]) if name in known else None
            wanted = tuple(parameters_of(check, port, reference))
            connections.append(CheckReading(check, read_source(source, replace(request, wanted=wanted)), reference))
    problems.raise_any()
    return connections
