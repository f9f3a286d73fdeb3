"""Pairs sources that are named as in `open=open.s1p` with the checks of a tolerance file, and reads them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from budget_engine.acquisition.readings import Request
from budget_engine.acquisition.sources import read_source
from budget_engine.errors import Problems, refusal, suggestion
from budget_engine.vna.verification.against_tolerances import CheckReading, parameters_of
from budget_engine.vna.verification.read_tolerances import Tolerances


@dataclass(frozen=True)
class NamedSources:
    """Pairs of a check's name and a source: those that were `measured`, and the `references` for some of them."""

    tolerances: Tolerances
    measured: Sequence[tuple[str, str]]
    references: Sequence[tuple[str, str]]

    @property
    def files(self) -> list[Path]:
        """All that the verification reads."""
        paths = [Path(source) for _, source in (*self.measured, *self.references)]
        return [*self.tolerances.files, *filter(Path.is_file, paths)]

    def read(self, request: Request, port: int) -> list[CheckReading]:
        """Each source is asked for what its check needs. The errors of all of them are raised together."""
        problems, connections, references = Problems(), [], dict(self.references)
        for name, source in self.measured:
            with problems.collect():
                check = self.tolerances.checks[name]
                reference = read_source(references[name]) if name in references else None
                wanted = tuple(parameters_of(check, port, reference))
                readings = read_source(source, replace(request, wanted=wanted))
                connections.append(CheckReading(check, readings, reference))
        problems.raise_any()
        return connections


def named_sources(tolerances: Tolerances, sources: Sequence[str], references: Sequence[str]) -> NamedSources:
    """From the texts as the user typed them."""
    measured = [_named(text, tolerances, list(tolerances.checks)) for text in sources]
    known = [_named(text, tolerances, list(dict(measured))) for text in references]
    _refuse_mixed_up(measured, known, tolerances)
    return NamedSources(tolerances, measured, known)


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
    """No file may be measured twice or be its own reference, and each reference needs just one measured check."""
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
