"""Writes measured results as a digital certificate.

Its lists can hold no gap, so the points of a result are split into one table for each thing that can be said of them.
"""

from __future__ import annotations

from collections.abc import Iterator
from xml.etree.ElementTree import Comment, Element, indent, tostring

import numpy as np
from numpy.typing import NDArray

from budget_engine import __version__
from budget_engine.array_types import Array
from budget_engine.formulas.units import PLAIN, Unit
from budget_engine.language import Language
from budget_engine.measurement.certificate_figures import CertificateFigures, Issued
from budget_engine.measurement.conformity import Conformity
from budget_engine.measurement.read_certificate import Certificate
from budget_engine.propagation.rounding import with_decimals
from budget_exporters.formats.dcc.administration import add_administration, complete
from budget_exporters.formats.dcc.elements import LEVELS, add, add_list, add_numbers, add_text
from budget_exporters.views.measurement import wording
from budget_exporters.views.stamps import draft_banner, stamp

Points = NDArray[np.intp]
_ROOT = {"xmlns:dcc": "https://ptb.de/dcc", "xmlns:si": "https://ptb.de/si", "schemaVersion": "3.3.0"}


def digital_certificate(issue: CertificateFigures, say: Language) -> bytes:
    certificate, definition = complete(issue.certificate), issue.measurement.budget.definition
    root = Element("dcc:digitalCalibrationCertificate", _ROOT)
    root.append(Comment(f" Budget Engine {__version__} "))
    data = add_administration(root, certificate, say, stamp([definition]))
    measured = add(root, "measurementResults/measurementResult")
    title = say.text(definition.title) or definition.path.stem
    add_text(measured, "name", say, title)
    add_text(method := add(measured, "usedMethods/usedMethod"), "name", say, title)
    if "procedure" in certificate.texts:
        add_text(method, "description", say, say.text(certificate.texts["procedure"]))
    if setup := issue.measurement.evaluation.setup:
        add_text(measured, "measuringEquipments/measuringEquipment/name", say, setup)
    _conditions(add(measured, "influenceConditions"), issue, certificate, say)
    results = add(measured, "results")
    for result in issue.results.values():
        add_text(element := add(results, "result"), "name", say, wording.title_of(issue, result.name, say))
        add_text(element, "description", say, *wording.notes(issue, result, say))
        tables = add(element, "data")
        for points in _groups(result):
            _table(add(tables, "list"), issue, result, points, say)
    units = {(unit.text or "")[1:] for unit in root.iter("si:unitXMLList")} & LEVELS.keys()
    _statements(add(data, "statements"), issue, certificate, sorted(units), say)
    indent(root)
    return bytes(tostring(root, encoding="utf-8", xml_declaration=True)) + b"\n"


def _statements(
    parent: Element, issue: CertificateFigures, certificate: Certificate, levels: list[str], say: Language
) -> None:
    said = [draft_banner(say)] if issue.measurement.example else []
    said.append(wording.only_this_item(say))
    for key in ("traceability", "specification", "remarks"):
        if key in certificate.texts:
            said.append(f"{wording.label(key, say)}: {say.text(certificate.texts[key])}")
    for text in said:
        add_text(parent, "statement/declaration", say, text)
    if certificate.tolerances:
        verdicts = (wording.verdict(issue, result, say) for result in issue.results.values() if result.conformity)
        statement = add(parent, "statement", refType="basic_conformity")
        add_text(
            statement,
            "declaration",
            say,
            wording.rule(issue, certificate, say),
            *verdicts,
            *wording.not_judged(issue, say),
        )
    for unit in levels:
        add(statement := add(parent, "statement"), "nonSIDefinition", f"L = 10 lg(P / 1 {LEVELS[unit]}) {unit}")
        add(statement, "nonSIUnit", f"|{unit}")


def _conditions(parent: Element, issue: CertificateFigures, certificate: Certificate, say: Language) -> None:
    def condition(name: str) -> Element:
        add_text(element := add(parent, "influenceCondition"), "name", say, name)
        return add(element, "data")

    if "environment" in certificate.texts:
        add_text(condition(wording.label("environment", say)), "text", say, say.text(certificate.texts["environment"]))
    for name, value in wording.fixed(issue.measurement).items():
        unit = issue.measurement.budget.definition.parameters[name].unit
        add_numbers(add(condition(wording.title_of(issue, name, say)), "quantity"), [f"{value:.15g}"], unit, 1)
    if issue.measurement.port != 1:
        add_text(condition(say("Messtor", "Test port")), "text", say, str(issue.measurement.port))
    for source in issue.measurement.sources:
        about = "; ".join([source.origin, *(f"{key}: {text}" for key, text in source.about.items())])
        add_text(condition(say("Quelle", "Source")), "text", say, about)


def _groups(result: Issued) -> Iterator[Points]:
    judged = result.conformity
    traits = [np.isnan(judged.lower), np.isnan(judged.upper), judged.decision == "undecided"] if judged else []
    codes = np.sum([mask * 2**bit for bit, mask in enumerate([*traits, ~np.isfinite(result.value)])], axis=0)
    for status in ("stated", "upper_bound", "indeterminate", "out_of_range"):
        for code in np.unique(codes[result.status == status]):
            yield np.flatnonzero((result.status == status) & (codes == code))


def _plain(numbers: Array, points: Points, digits: int = 15) -> list[str]:
    return [f"{number:.{digits}g}" for number in numbers[points].tolist()]


def _quantity(parent: Element, name: str, say: Language, **attributes: str) -> Element:
    add_text(quantity := add(parent, "quantity", None, **attributes), "name", say, name)
    return quantity


def _table(table: Element, issue: CertificateFigures, result: Issued, points: Points, say: Language) -> None:
    grid, size, status = issue.measurement.evaluation.run.grid, len(points), str(result.status[points[0]])
    name, unit = wording.symbol_of(issue, result.name), result.statement.linear.unit

    def rounded(numbers: Array) -> list[str]:
        return list(map(with_decimals, numbers[points].tolist(), result.decimals[points].tolist()))

    if words := wording.status_words(say)[status]:
        add_text(table, "name", say, words)
    for axis in wording.varying(issue):
        quantity = _quantity(table, wording.title_of(issue, axis, say), say)
        add_numbers(quantity, _plain(grid.values[axis], points), grid.parameters[axis].unit, size)
    if not wording.varying(issue):
        add_numbers(_quantity(table, say("Nr.", "No."), say), [str(at + 1) for at in points], PLAIN, size)
    name += f" in {unit}" * ("dBc" in str(unit))
    if status == "stated":
        quantity = _quantity(table, name, say, refType="basic_measuredValue")
        uncertainty = rounded(result.margin), _plain(result.k, points, 4), _plain(result.coverage_probability, points)
        add_numbers(quantity, rounded(result.value), unit, size, uncertainty)
    elif status == "upper_bound":
        add_numbers(quantity := _quantity(table, f"{name} ≤", say), rounded(result.bound), unit, size)
    elif np.isfinite(result.value[points[0]]):
        add_numbers(quantity := _quantity(table, name, say), rounded(result.value), unit, size)
    else:
        add_text(quantity := _quantity(table, name, say), "noQuantity", say, words)
    meta = add(quantity, "measurementMetaData")
    if result.scope is not None:
        inside = ["false" if outside else "true" for outside in result.outside_scope[points]]
        add_list(add(meta, "metaData", refType="basic_isInCMC"), "validXMLList", inside, size)
    if result.conformity and result.conformity.decision[points[0]] in ("pass", "fail"):
        _conformity(add(meta, "metaData", refType="basic_conformity"), result.conformity, unit, points, say)
    if not len(meta):
        quantity.remove(meta)


def _conformity(meta: Element, judged: Conformity, unit: Unit, points: Points, say: Language) -> None:
    add_list(meta, "conformityXMLList", judged.decision[points].tolist(), len(points))
    data = add(meta, "data")
    for kind, title, numbers in (
        ("toleranceLimitLower", say("Untere Toleranzgrenze", "Lower tolerance limit"), judged.lower),
        ("toleranceLimitUpper", say("Obere Toleranzgrenze", "Upper tolerance limit"), judged.upper),
        ("acceptanceLimitLower", say("Untere Annahmegrenze", "Lower acceptance limit"), judged.acceptance[0]),
        ("acceptanceLimitUpper", say("Obere Annahmegrenze", "Upper acceptance limit"), judged.acceptance[1]),
    ):
        if np.isfinite(numbers[points[0]]):
            quantity = _quantity(data, title, say, refType=f"basic_{kind}")
            add_numbers(quantity, _plain(numbers, points, 12), unit, len(points))
    if np.isfinite(judged.probability[points[0]]):
        quantity = _quantity(data, say("Konformitätswahrscheinlichkeit", "Probability of conformance"), say)
        add_numbers(quantity, _plain(judged.stated_probability, points, 3), PLAIN, len(points))
