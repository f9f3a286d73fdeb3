"""The administrative part of a digital certificate."""

from __future__ import annotations

from collections.abc import Mapping
from xml.etree.ElementTree import Element

from budget_engine import __version__
from budget_engine.errors import Problems, refusal
from budget_engine.files.yaml.fields import Text
from budget_engine.language import Language
from budget_engine.measurement.read_certificate import Certificate
from budget_exporters.formats.dcc.elements import add, add_text
from budget_exporters.views.measurement.wording import label


def complete(certificate: Certificate | None) -> Certificate:
    """Refuses data that lack what the schema makes mandatory."""
    if certificate is None:
        raise refusal("a digital certificate needs administrative data", fix="Add --certificate FILE.")
    lab, customer = (certificate.parties.get(key, {}) for key in ("laboratory", "customer"))
    needed = {
        "number": certificate.texts.get("number"),
        "date": certificate.dates.get("date"),
        **{f"laboratory: {key}": lab.get(key) for key in ("name", "city", "country")},
        **{f"customer: {key}": customer.get(key) for key in ("name", "city")},
        "item: name": certificate.item.get("name"),
        "item: serial": certificate.item.get("serial") or certificate.item.get("inventory"),
        "responsible": certificate.responsible,
    }
    problems = Problems()
    for key in (key for key, given in needed.items() if not given):
        problems.add(f"a digital certificate needs `{key}`", certificate.place, "Add it under `certificate`.")
    problems.raise_any()
    return certificate


def add_administration(root: Element, certificate: Certificate, say: Language, stamp: str) -> Element:
    data, lab = add(root, "administrativeData"), certificate.parties["laboratory"]
    software = add(data, "dccSoftware/software")
    add_text(software, "name", say, "Budget Engine")
    add(software, "release", f"v{__version__}")
    add_text(software, "description", say, stamp)
    _core(add(data, "coreData"), certificate, say)
    _item(add(data, "items/item"), certificate.item, say)
    laboratory = add(data, "calibrationLaboratory")
    if "accreditation" in lab:
        add(laboratory, "calibrationLaboratoryCode", say.text(lab["accreditation"]))
    _contact(add(laboratory, "contact"), lab, say)
    persons = add(data, "respPersons")
    for number, name in enumerate(certificate.responsible):
        add_text(person := add(persons, "respPerson"), "person/name", say, name)
        add(person, "mainSigner", "false" if number else "true")
    _contact(add(data, "customer"), certificate.parties["customer"], say)
    return data


def _core(core: Element, certificate: Certificate, say: Language) -> None:
    texts, dates = certificate.texts, {key: day.isoformat() for key, day in certificate.dates.items()}
    add(core, "countryCodeISO3166_1", say.text(certificate.parties["laboratory"]["country"]))
    add(core, "usedLangCodeISO639_1", say.code)
    add(core, "mandatoryLangCodeISO639_1", say.code)
    add(core, "uniqueIdentifier", say.text(texts["number"]))
    if "order" in texts:
        _identification(add(core, "identifications"), "calibrationLaboratory", "order", texts, say)
    for tag, text in (
        ("receiptDate", dates.get("received")),
        ("beginPerformanceDate", dates["date"]),
        ("endPerformanceDate", dates.get("end_date", dates["date"])),
        ("performanceLocation", certificate.location),
        ("issueDate", dates.get("issued")),
    ):
        if text:
            add(core, tag, text)
    if "replaces" in texts:
        add(change := add(core, "reportAmendedSubstituted"), "typeOfChange", "substituted")
        add(change, "replacedUniqueIdentifier", say.text(texts["replaces"]))


def _item(element: Element, item: Mapping[str, Text], say: Language) -> None:
    for key, path in (("name", "name"), ("condition", "description"), ("manufacturer", "manufacturer/name")):
        if key in item:
            add_text(element, path, say, say.text(item[key]))
    if "model" in item:
        add(element, "model", say.text(item["model"]))
    identifications = add(element, "identifications")
    for key, issuer in (("serial", "manufacturer"), ("inventory", "customer")):
        if key in item:
            _identification(identifications, issuer, key, item, say)


def _identification(parent: Element, issuer: str, key: str, texts: Mapping[str, Text], say: Language) -> None:
    add(element := add(parent, "identification"), "issuer", issuer)
    add(element, "value", say.text(texts[key]))
    add_text(element, "name", say, label(key, say))


def _contact(contact: Element, party: Mapping[str, Text], say: Language) -> None:
    add_text(contact, "name", say, say.text(party["name"]))
    for key, tag in (("email", "eMail"), ("phone", "phone")):
        if key in party:
            add(contact, tag, say.text(party[key]))
    location = add(contact, "location")
    for key, tag in (("street", "street"), ("post_code", "postCode"), ("city", "city"), ("country", "countryCode")):
        if key in party:
            add(location, tag, say.text(party[key]))
