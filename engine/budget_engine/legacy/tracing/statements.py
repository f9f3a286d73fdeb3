"""Follows a root forward: through factors, k, a floor and the rounding, to what the sheet states."""

from __future__ import annotations

import math
import re
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import takewhile

from budget_engine.legacy.excel.nodes import Address, Node, precedents
from budget_engine.legacy.tracing.conversions import converting_factors
from budget_engine.legacy.tracing.coverage_factors import (
    is_called_expanded,
    likeness_to_k,
    position_of_k,
    with_k_set_apart,
)
from budget_engine.legacy.tracing.nearby_text import UNCERTAINTY, NearbyText
from budget_engine.legacy.tracing.products import close
from budget_engine.legacy.tracing.steps import Dependents, Step, ways
from budget_engine.legacy.tracing.variances import ROUNDINGS

_NAMES_A_LIMIT = re.compile(
    r"(?i)upper|lower|limit|grenz|interval|max|error|abweich|toleran|result|ergebnis|\bratio|\btur\b"
)
_NAMES_A_BIAS = re.compile(
    r"(?i)(?:\+|\b(?:in[ck]l|einschl|zzgl|zuzügl|(?:mit|with|plus|of|der)\b)).*(?:error|abweich)"
)
NAMES_A_STATEMENT = re.compile(r"(?i)schein|[cz]ertifi|report|angabe|angegeben|stated|declar")
_NAMES_A_RATIO = re.compile(r"\w ?/ ?(U|CMC)\b")


@dataclass(frozen=True)
class Statement:
    """u is the root times `scale`. `added` and `floor` are in the terms of U.

    The cells hold u, U and the figure after the floor and the rounding, where the sheet has one for it.
    """

    scale: float = 1.0
    u_cell: Node | None = None
    k: Node | None = None
    expanded_cell: Node | None = None
    added: float = 0.0
    floor: float | None = None
    maximum: Node | None = None
    rounding: Node | None = None
    stated_cell: Node | None = None
    rounded_early: Node | None = None
    reference: Node | None = None
    """The value that a relative uncertainty is multiplied by."""
    cap: Node | None = None
    """A MIN, which keeps the figure from rising above another."""
    k_by_dof: bool = False
    """Whether the sheet picks k by the effective degrees of freedom."""
    called_expanded: Node | None = None
    """The cell that calls the figure expanded, though no factor on the way is a coverage factor."""
    converted: bool = False
    """Whether factors that come to 1 lead to another unit, as from % to kN at 100 kN."""
    other_u_cells: tuple[tuple[Node, float], ...] = ()
    """Those that hold u in another scale, each with that scale."""

    @property
    def lacks_k(self) -> bool:
        return self.called_expanded is not None

    @property
    def rounds_its_own_way(self) -> bool:
        """Whether a budget file has no rule for it, as for steps of 0.05, or a rounded u that is then expanded."""
        return bool((self.rounded_early and self.k) or (self.rounding and not rounding_of(self.rounding)))

    @property
    def cell(self) -> Node:
        found = self.u_cell or self.expanded_cell or self.stated_cell
        assert found is not None
        return found

    @property
    def last_cell(self) -> Node:
        return self.stated_cell or self.expanded_cell or self.cell

    @property
    def probability(self) -> float | None:
        quantile = self.k.content if self.k else None
        while quantile and quantile.op in (*ROUNDINGS, "ABS"):
            quantile = quantile.operands[0].content
        if quantile is None or quantile.op not in ("TINV", "T.INV"):
            return None
        first = quantile.operands[0].number
        return round(1 - first if quantile.op == "TINV" else abs(2 * first - 1), 12)


def statements_of(root: Node, dependents: Dependents, text: NearbyText, by_dof: Container[Address]) -> list[Statement]:
    """The main one comes first. There is none for a root that only divides, as in an En number.

    A factor in one of the cells that are chosen `by_dof` is a coverage factor, whatever its size.
    """
    found: dict[tuple[str, str, str], Statement] = {}
    read = [(steps, _read(steps, text, by_dof)) for steps in ways(root, dependents)]
    before_k = {step.node for steps, each in read if each.k for step in _before(each.k, steps)}
    for steps, statement in read:
        cell = steps[-1].node
        assert cell.at is not None
        if not statement.k and cell not in before_k:
            steps = with_k_set_apart(steps, text, by_dof)
            statement = _read(steps, text, by_dof)
            if not statement.k and is_called_expanded(*text.names(cell.at)):
                statement = replace(statement, called_expanded=cell)
        own = sum(step.kind == "cell" for step in steps) == 1
        only_u = not statement.k and not statement.lacks_k and statement.floor is None
        if only_u and (statement.cap or cell.op == "text"):
            continue
        if not own and not _is_stated(steps, statement, dependents, text):
            continue
        k = f"{statement.k.number:.9g}" if statement.k else ""
        key = (f"{statement.scale:.9g} {statement.converted}", k, f"{statement.added:.9g}")
        if key not in found or _detail(statement) > _detail(found[key]):
            found[key] = statement
    expanded = {scale for scale, k, _ in found if k}
    kept = [each for (scale, k, added), each in found.items() if k or scale not in expanded or added != "0"]
    first = next(iter(found.values()), None)
    kept.sort(key=lambda each: (not each.k, first is not None and not close(each.scale, first.scale)))
    return _without_bare_u(kept) if expanded else kept


def _without_bare_u(statements: Sequence[Statement]) -> list[Statement]:
    """Beside an expanded figure, u in another scale is only compared. As a result it would state a second U."""
    floors = {None, *(each.maximum for each in statements if each.k)}
    bare = [each for each in statements if not (each.k or each.lacks_k or each.added) and each.maximum in floors]
    main, *further = (each for each in statements if each not in bare)
    return [replace(main, other_u_cells=tuple((each.u_cell, each.scale) for each in bare if each.u_cell)), *further]


def _before(k: Node, steps: Sequence[Step]) -> Iterator[Step]:
    return takewhile(lambda step: step.node is not k, steps)


def _detail(statement: Statement) -> tuple[bool, ...]:
    """Of two statements of one figure, that with more detail counts. A number goes before a text that rounds it."""
    is_number = statement.last_cell.op != "text"
    rounded = bool(statement.rounding or statement.rounds_its_own_way)
    return statement.floor is not None, statement.cap is not None, rounded, statement.lacks_k, is_number


def _read(steps: Sequence[Step], text: NearbyText, by_dof: Container[Address]) -> Statement:
    of_k = position_of_k(steps, text, by_dof)
    converting = converting_factors(steps, of_k, text)
    read = Statement()
    for position, step in enumerate(steps):
        plain = read.floor is None and read.rounding is None and not read.added and not read.cap
        if step.kind == "times" and (step.number != 1 or position == of_k or step in converting):
            floor = None if read.floor is None else read.floor * step.number
            early = read.rounding or read.rounded_early
            read = replace(read, added=read.added * step.number, floor=floor, rounding=None, rounded_early=early)
            read = replace(read, expanded_cell=None, stated_cell=None)
            if position == of_k:
                read = replace(read, k=step.node, k_by_dof=step.node.at in by_dof)
            else:
                reference = step.node if step.node.at and read.scale == 1 else None
                read = replace(read, scale=read.scale * step.number, u_cell=None, reference=reference)
        elif step.kind == "plus" and step.number:
            floor = None if read.floor is None else read.floor + step.number
            early = read.rounding or read.rounded_early
            read = replace(read, added=read.added + step.number, floor=floor, rounding=None, rounded_early=early)
        elif step.kind == "cap":
            read = replace(read, cap=step.node)
        elif step.kind == "floor":
            read = replace(read, floor=max(step.number, read.floor or 0), maximum=step.node)
        elif step.kind == "round" and not (read.rounding and _keeps_the_digits(step.node, read.rounding)):
            read = replace(read, rounding=step.node)
        elif step.kind == "cell" and not plain:
            read = replace(read, stated_cell=step.node)
        elif step.kind == "cell" and read.k:
            read = replace(read, expanded_cell=read.expanded_cell or step.node)
        elif step.kind == "cell":
            read = replace(read, u_cell=read.u_cell or step.node)
    return replace(read, converted=bool(converting) and close(read.scale, 1))


def _keeps_the_digits(later: Node, earlier: Node) -> bool:
    """Whether a second rounding has all decimals of the first, as in `TEXT(ROUNDUP(U, 2), "0.00")`."""
    ratio = _last_place(earlier) / _last_place(later)
    return 0.5 < ratio < math.inf and close(ratio, round(ratio))


def _last_place(rounding: Node) -> float:
    """What the rounded figure is a multiple of."""
    rule = rounding.operands[1:]
    if rounding.op in ("CEILING", "MROUND", "FLOOR"):
        return (abs(rule[0].number) if rule else 1.0) or math.nan
    decimals = rule[0].number if rule else 0.0
    return 10.0 ** -math.trunc(decimals) if abs(decimals) < 99 else math.nan


def _is_stated(steps: Sequence[Step], statement: Statement, dependents: Dependents, text: NearbyText) -> bool:
    """Whether a later cell states the uncertainty, where others use it for a limit, a ratio or a further budget."""
    cell = steps[-1].node
    assert cell.at is not None
    cells = [position for position, step in enumerate(steps) if step.kind == "cell"]
    later = steps[cells[0] :]
    if any(step.kind in ("floor", "cap") and _among_its_like(step.node, dependents) for step in later):
        return False
    neutral = {"times": None if statement.converted else 1, "plus": 0}
    operations = [step for step in later if step.kind in neutral and step.number != neutral[step.kind]]
    after_k = operations
    for position, step in enumerate(operations):
        if step.node is statement.k:
            after_k = operations[position + 1 :]
    named = text.speaks_of_uncertainty(cell.at) and not _names_a_limit(text.label(cell.at))
    named = named and not _NAMES_A_RATIO.search(text.heading(cell.at))
    if (after_k or not statement.k) and feeds_a_square(cell, dependents):
        return False
    if statement.cap and not named and not NAMES_A_STATEMENT.search(text.label(cell.at)):
        return False
    only_factors = all(step.kind == "times" for step in after_k)
    if statement.k and only_factors and is_power_of_ten(math.prod(step.number for step in after_k)):
        # U in another unit, if it is rounded or shown as for a certificate.
        rounded = statement.rounding or statement.rounded_early
        named = named or bool(rounded or cell.op == "text" or NAMES_A_STATEMENT.search(text.label(cell.at)))
    if operations and not after_k and dependents.is_squared(cell):
        return named and statement.k is not None and likeness_to_k(operations[-1], text) > 1
    return not after_k or named or (statement.floor is not None and not statement.added)


def _names_a_limit(label: str) -> bool:
    """`U incl. error` names an uncertainty, where `Error + U` is held against a tolerance."""
    bias = _NAMES_A_BIAS.search(label)
    if bias and UNCERTAINTY.search(label[: bias.start()]) and not _NAMES_A_LIMIT.search(label[: bias.start()]):
        label = re.sub(r"(?i)error|abweich|max", "", label)
    return bool(_NAMES_A_LIMIT.search(label))


def feeds_a_square(cell: Node, dependents: Dependents) -> bool:
    reached = [cell]
    for node in reached:
        if dependents.is_squared(node):
            return True
        if len(reached) < 50:
            reached += [user for user in dependents.of(node) if user.op in ("cell", "*", "/", "ABS")]
    return False


def _among_its_like(maximum: Node, dependents: Dependents) -> bool:
    """Whether MAX or MIN picks one of a range of totals, which makes none of them a floor for the others."""
    cells: list[Address] = [operand.at for operand in maximum.operands if operand.at]
    if len(cells) < 2:
        return False
    shapes = {(operand.content.op, len(precedents([operand]))) for operand in maximum.operands[:3]}
    return len(cells) > 3 or (len(shapes) == 1 and bool(maximum.operands[0].content.operands))


def is_power_of_ten(value: float) -> bool:
    return value > 0 and close(value, 10 ** round(math.log10(value)))


def rounding_of(node: Node) -> dict[str, int | str] | None:
    """The YAML's `rounding` for a rounding function. None if it has no such rule, as for steps of 0.05."""
    figure, rule = node.operands[0].number, node.operands[1:]
    if node.op in ("ROUNDDOWN", "FLOOR") or not figure > 0:
        return None
    decimals = rule[0].number if rule else 0
    if node.op in ("CEILING", "MROUND"):
        decimals = -math.log10(abs(decimals)) if decimals else 0
    if not abs(decimals) <= 15 or abs(decimals - round(decimals)) > 1e-9:
        return None
    mode = "up" if node.op in ("ROUNDUP", "CEILING") else "nearest"
    if any(each.op in ("LOG", "LOG10") for each in precedents(rule)):
        return {"digits": round(decimals) + math.floor(math.log10(figure)) + 1, "mode": mode}
    return {"decimals": round(decimals), "mode": mode}
