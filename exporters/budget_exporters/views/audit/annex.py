"""The annex in the five columns that DAkkS uses."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from budget_engine.annex.capability import AnnexRow, Capability
from budget_engine.annex.combine_rows import hull, overlay
from budget_engine.annex.missed_coverage import missed_coverage
from budget_engine.annex.rows import Annex
from budget_engine.annex.side_figures import coverage_factors, in_decibels, least_floor
from budget_engine.bounds.regions import Box
from budget_engine.language import Language
from budget_engine.model.definition import Rounding
from budget_engine.model.ranges import written, written_interval
from budget_engine.propagation.rounding import stated_decimals, with_decimals
from budget_exporters.document import DASH, Block, Cell, Document, Form, Heading, Paragraph, Row, Sheet, Table, head
from budget_exporters.notation import symbol
from budget_exporters.views.stamps import draft_banner, stamp

_RAISED = str.maketrans("0123456789-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")


def annex_document(annex: Annex, say: Language) -> Document:
    titles = head(
        say("Messgröße / Kalibriergegenstand", "Measurement quantity / Calibration item"),
        say("Messbereich / Messspanne", "Range"),
        say("Messbedingungen / Verfahren", "Measurement conditions / procedure"),
        say("Erweiterte Messunsicherheit ¹⁾", "Expanded uncertainty of measurement ¹⁾"),
        say("Bemerkungen", "Remarks"),
    )
    rows: list[Row] = [titles]
    matrices: list[Block] = []
    for capability, group in groupby(annex.rows, key=lambda row: row.capability):
        own = list(group)
        lines = [_line(row, say) for row in own]
        if capability.form == "matrix" and capability.over and len(own) > 1:
            title = f"Matrix {len(matrices) // 2 + 1}"
            heading = f"{title}: {_symbol(capability, capability.name)}, {capability.compiled.setup}".strip(", ")
            matrices += [Heading(heading), _matrix(own, say)]
            measuring, conditions, _ = _line(replace(own[0], box=hull(own)), say)
            lines = [[measuring, conditions, say(f"siehe {title}", f"see {title}")]]
        quantity = Cell(_quantity(capability, say), rows=len(lines))
        remarks = Cell(_remarks(own, say), rows=len(lines))
        rows.append(Row([quantity, *map(Cell, lines[0]), remarks], "group"))
        rows += [Row([Cell(), *map(Cell, line), Cell()], "body") for line in lines[1:]]
    blocks = [Table(rows, prose=(0, 1, 2, 3, 4)), Paragraph(_footnote(say)), *matrices]
    title = say("Kalibrier- und Messmöglichkeiten (CMC)", "Calibration and Measurement Capabilities (CMC)")
    definitions = list(
        {id(row.capability.compiled.definition): row.capability.compiled.definition for row in annex.rows}.values()
    )
    if len(definitions) > 2:  # too many for the header of a page
        blocks.append(Paragraph(stamp(definitions)))
    sheet = Sheet(say("Anlage", "Annex"), "", blocks, repeated=True)
    return Document(title, say, [sheet], {}, stamp(definitions), draft_banner(say) if annex.draft else "")


def _footnote(say: Language) -> str:
    return say(
        "¹⁾ Angegeben sind erweiterte Messunsicherheiten nach EA-4/02, und zwar die kleinsten, die das Labor im "
        "Rahmen der Akkreditierung angeben darf. Wo die Zeile nichts anderes sagt, gilt k = 2, also eine Überdeckung "
        "von etwa 95 %, und eine Zahl ohne Einheit ist auf den Messwert bezogen.",
        "¹⁾ The figures are expanded uncertainties after EA-4/02, and the smallest that the laboratory may state "
        "under its accreditation. Unless a row says otherwise, k = 2, for a coverage of about 95 %, and a figure "
        "without a unit is relative to the measured value.",
    )


def _symbol(capability: Capability, name: str) -> str:
    return symbol(capability.compiled.program.symbols.get(name, name))


def _quantity(capability: Capability, say: Language) -> str:
    """The first column: the annex's own words for the result, or the budget's title and its description."""
    definition, measurand = capability.compiled.definition, capability.statement.linear.measurand
    description = say.text(measurand.description or definition.entries[measurand.name].description)
    own = say.text(measurand.annex.quantity)
    parts = [own] if own else [say.text(definition.title), description]
    return "\n".join(filter(None, parts)) + f" ({_symbol(capability, measurand.name)})"


def _ranges(capability: Capability, box: Box, names: Sequence[str], say: Language) -> list[str]:
    """Such as `f: 2 GHz to 18 GHz`, for each of the named axes."""
    parameters = capability.compiled.definition.parameters
    return [f"{_symbol(capability, n)}: {written_interval(box[n], parameters[n].unit, say.code)}" for n in names]


def _line(row: AnnexRow, say: Language) -> list[str]:
    """The three middle columns: the measuring range, the conditions and the figure."""
    capability = row.capability
    words = say.text(capability.statement.linear.measurand.annex.range)
    measuring = [
        *filter(None, [words]),
        *_ranges(capability, row.box, [n for n in row.box if n == capability.over], say),
    ]
    conditions = _ranges(capability, row.box, [name for name in row.box if name != capability.over], say)
    return [
        "\n".join(measuring) or DASH,
        "\n".join(conditions) or DASH,
        f"{_figure(row, say)}\n{_floor([row], say)}".strip(),
    ]


def _two_digits(value: float, say: Language) -> str:
    """Very small and very large figures get a power of ten."""
    decimals = stated_decimals(value, Rounding())
    if -3 <= decimals <= 5:
        return say.number(with_decimals(value, decimals))
    return say.number(f"{value * 10.0 ** (decimals - 1):.1f}") + f" · 10{str(1 - decimals).translate(_RAISED)}"


def _figure(row: AnnexRow, say: Language) -> str:
    """A constant, with its level in dB where it has one, or a formula."""
    cmc, statement = row.cmc, row.capability.statement
    suffix = Form(0, str(statement.unit)).suffix
    text = _two_digits(cmc.a, say) + suffix
    if cmc.axis:
        unit, x = str(row.capability.compiled.definition.parameters[cmc.axis].unit), _symbol(row.capability, cmc.axis)
        x = f"({x}/{unit})" if unit else x
        term = {2: f" · {x}²", 1: f" · {x}", -1: f" / {x}", 0.5: f" · √{x}"}[cmc.power]
        varying = _two_digits(cmc.b, say) + suffix + term
        return f"{text} + {varying}" if cmc.a else varying
    if (level := in_decibels(row)) is not None:
        text += f" ({_two_digits(level, say)} dB)"
    return text


def _floor(rows: Sequence[AnnexRow], say: Language) -> str:
    """`not less than …`, or nothing for a result without a floor."""
    floor = least_floor(rows)
    if floor is None:
        return ""
    least = say.number(written(floor, rows[0].capability.statement.unit))
    return say(f"nicht kleiner als {least}", f"not less than {least}")


def _remarks(rows: Sequence[AnnexRow], say: Language) -> str:
    """The last column, for all rows of one capability. `check --against` reads it back."""
    capability = rows[0].capability
    compiled, statement = capability.compiled, capability.statement
    definition, measurand = compiled.definition, statement.linear.measurand
    remarks = []
    if statement.W:
        remarks.append(say("bezogen auf den Messwert", "relative to the measured value"))
    elif not statement.unit.dimension:
        remarks.append(say("absolute Messunsicherheit", "absolute uncertainty"))
    if statement.floor is not None and capability.form == "matrix":
        remarks.append(_floor(rows, say))
    if measurand.coverage.probability:
        remarks.append(say("Überdeckung", "coverage") + say.number(f" {measurand.coverage.probability * 100:g} %"))
    elif measurand.coverage.k and (factors := coverage_factors(rows)) != [2]:
        remarks.append("k = " + "; ".join(say.number(f"{k:g}") for k in dict.fromkeys([factors[0], factors[-1]])))
    remarks += _short_coverage(rows, say)
    connector = say.text(definition.setups[compiled.setup].connector)
    remarks += [compiled.setup, connector and f"{say('Konnektor', 'connector')} {connector}"]
    parameters = definition.parameters
    conditions = (
        f"{_symbol(capability, n)} = {say.number(written(v, parameters[n].unit))}"
        for n, v in capability.fixed.items()
        if capability.landscape.depends_on(n)
    )
    remarks += ["; ".join(conditions), say.text(measurand.annex.remarks)]
    remarks += [_sampled(row, say, alone=len(rows) == 1) for row in rows if not row.proven]
    if chapter := definition.document.fields.get("chapter"):
        remarks.append(f"{say('Kapitel', 'chapter')} {say.text(chapter)}")
    remarks.append(definition.path.name)
    if compiled.examples_behind(statement):
        remarks.append(draft_banner(say))
    return "; ".join(filter(None, remarks))


def _short_coverage(rows: Sequence[AnnexRow], say: Language) -> Iterator[str]:
    """Where the stated probability is missed. Rows are named by their ranges, unless all have the same figure."""
    missed = missed_coverage(rows)
    are_alike = len(set(missed)) == 1
    for row, least in zip(rows[:1] if are_alike else rows, missed, strict=False):
        if least is not None:
            percent = say.number(f"{100 * least:.1f} %")
            words = say(f"erreichte Überdeckung bis hinab zu {percent}", f"attained coverage as little as {percent}")
            yield words if are_alike else f"{words} ({', '.join(_ranges(row.capability, row.box, list(row.box), say))})"


def _sampled(row: AnnexRow, say: Language, *, alone: bool) -> str:
    """Names the row by its ranges, unless it is `alone`."""
    words = say("Höchstwert aus Stichproben, nicht bewiesen", "worst case sampled, not proven")
    return words if alone else f"{words} ({', '.join(_ranges(row.capability, row.box, list(row.box), say))})"


def _matrix(rows: Sequence[AnnexRow], say: Language) -> Table:
    """The measuring range down, and the bands across."""
    capability = rows[0].capability
    others = [name for name in rows[0].box if name != capability.over]
    figures: dict[str, dict[str, str]] = {}
    columns: dict[str, None] = {}
    for cell, holding in sorted(overlay(rows), key=lambda item: item[0][str(capability.over)].low):
        column = "\n".join(_ranges(capability, cell, others, say)) or "U"
        [down] = _ranges(capability, cell, [str(capability.over)], say)
        figures.setdefault(down, {})[column] = _figure(holding[0], say)
    for cell, _ in overlay(rows):
        columns["\n".join(_ranges(capability, cell, others, say)) or "U"] = None
    lines = [
        Row([Cell(down), *(Cell(across.get(column, DASH)) for column in columns)], "group")
        for down, across in figures.items()
    ]
    return Table([head(say("Messbereich", "Range"), *columns), *lines])
