"""The formulas that keep the influence summary true when a band edge is edited."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from budget_exporters.document import Extreme, Live, Proviso, Sign
from budget_exporters.notation import plain

_ARGUMENTS = 255  # that a function of Excel takes


def extreme_formula(extreme: Extreme, cell_of: Callable[[Live], str]) -> str:
    cells = list(dict.fromkeys(map(cell_of, extreme.edges)))
    return "=" + _applied("MAX" if extreme.greatest else "MIN", cells)


def relation_formula(parts: Sequence[str | Sign], cell_of: Callable[[Live], str]) -> str:
    terms = []
    for part in filter(None, parts):
        if isinstance(part, Sign):
            excluded, innermost = (extreme_formula(edges, cell_of)[1:] for edges in (part.excluded, part.edges))
            terms.append(f'IF({excluded}={innermost},"<","≤")')
        else:
            text = plain(part)[:100].replace('"', '""')
            terms.append(f'"{text}"')
    return "=" + "&".join(terms)


def with_proviso(formula: str, proviso: Proviso, cell_of: Callable[[Live], str]) -> str:
    holds = _applied("AND", [f"{cell_of(low)}<={cell_of(high)}" for low, high in proviso.ordered])
    return f'=IF({holds},{formula.removeprefix("=")},"{proviso.otherwise}")'


def _applied(function: str, arguments: Sequence[str]) -> str:
    if len(arguments) == 1:
        return arguments[0]
    if len(arguments) > _ARGUMENTS:
        arguments = [*arguments[: _ARGUMENTS - 1], _applied(function, arguments[_ARGUMENTS - 1 :])]
    return f"{function}({','.join(arguments)})"
