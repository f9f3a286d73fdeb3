"""The S-parameter that a certificate's table says it is for, in a heading or a title."""

from __future__ import annotations

import re
from collections.abc import Sequence

from budget_engine.acquisition.readings import Readings, TableReadings
from budget_engine.acquisition.s_parameters import at_port, is_reflection, is_s_parameter
from budget_engine.errors import Place, Problem, refusal, warning

S_PARAMETER = re.compile(r"(?<![^\W_])S[_\[]?([1-4]),?([1-4])(?![^\W_]|[-./]\d)", re.IGNORECASE)
_PORT = re.compile(r"(?<![\w-])(?<!\b\d )(?:(?:test|mess)?(?:port|tor)) ?([1-4])(?![\w]|[.,]\d| ?mm)", re.IGNORECASE)


def _titles(reference: Readings) -> list[str]:
    return [text for _, text in reference.titles] if isinstance(reference, TableReadings) else []


def named_columns(reference: Readings) -> list[str]:
    """Of a table of magnitudes. Its headings outrank its titles, and an S-parameter there outranks a port."""
    if any(map(is_s_parameter, reference.columns)):
        return []
    for texts, sought in (
        (reference.columns, S_PARAMETER),
        (_titles(reference), S_PARAMETER),
        (_titles(reference), _PORT),
    ):
        matches = [match.groups() for text in texts for match in sought.finditer(text)]
        if matches:
            return list(dict.fromkeys(f"S{ports[0]}{ports[-1]}" for ports in matches))
    return []


def other_ports(reference: Readings, compared: Sequence[str], port: int, doubts: list[Problem]) -> list[str]:
    """Those of the `compared` S-parameters that the table is not for. Refuses a table that is for none of them."""
    named, place = named_columns(reference), Place(reference.origin)
    others = [column for column in compared if column not in named]
    if not named or not others:
        return []
    if len(others) < len(compared):
        if len(named) > 1:
            return []
        cause = f"it is for {named[0]}, so that {', '.join(others)} cannot be judged"
        doubts.append(warning(cause, place, "Give the standard's two-port data."))
        return others
    cause = f"it is for {' and '.join(named)}, and {', '.join(compared)} is measured"
    of_budget = [at_port(column, port) for column in compared]
    fitting = [other for other in range(1, 5) if any(at_port(column, other) in named for column in of_budget)]
    fix = f"Use a budget for {named[0]}."
    if fitting:
        fix = f"Give --port {fitting[0]}. If the standard was connected otherwise, remove the words from the table."
    if named == ["S11"] and all(map(is_reflection, compared)):  # any one-port standard is called so
        if any(map(_PORT.search, _titles(reference))):
            doubts.append(warning(cause, place, fix))
        return []
    by_port_only = not any(map(S_PARAMETER.search, [*reference.columns, *_titles(reference)]))
    if by_port_only and not any(map(is_reflection, compared)):  # a transmission has two ports
        return []
    raise refusal(cause, place, fix)
