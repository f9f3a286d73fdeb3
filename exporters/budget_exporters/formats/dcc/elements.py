"""The building blocks of the XML: texts, and D-SI lists with the checks that the schema leaves out."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from xml.etree.ElementTree import Element, SubElement

from budget_engine.errors import refusal
from budget_engine.formulas.units import Unit
from budget_engine.language import Language
from budget_exporters.notation import plain

_ILLEGAL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_PREFIXES = {"": "", "f": "femto", "p": "pico", "n": "nano", "µ": "micro", "m": "milli", "c": "centi", "k": "kilo"}
_PREFIXES |= {"M": "mega", "G": "giga", "T": "tera"}
_PREFIXED = {"Hz": "hertz", "W": "watt", "V": "volt", "A": "ampere", "Ω": "ohm", "s": "second", "m": "metre"}
_PREFIXED |= {"K": "kelvin", "F": "farad", "H": "henry", "S": "siemens", "Pa": "pascal", "N": "newton", "J": "joule"}
_PREFIXED |= {"rad": "radian", "g": "gram"}
_UNITS = {
    **{
        p + unit: (f"\\{prefix}" if p else "") + f"\\{name}"
        for p, prefix in _PREFIXES.items()
        for unit, name in _PREFIXED.items()
    },
    **{"kg": r"\kilogram", "°": r"\degree", "°C": r"\degreecelsius", "%": r"\percent", "ppm": r"\ppm"},
    **{"min": r"\minute", "h": r"\hour", "dB": r"\decibel", "dBc": r"\decibel"},
}
LEVELS = {"dBm": r"\milli\watt", "dBW": r"\watt"}
"""Units that D-SI lacks, and the unit of their 0 dB. They are written next to the value in that unit."""


def add(parent: Element, path: str, text: str | None = None, **attributes: str) -> Element:
    """Appends the nested elements `a/b/c`, in the DCC's namespace unless they name another, and gives the last."""
    for tag in path.split("/"):
        parent = SubElement(parent, tag if ":" in tag else f"dcc:{tag}")
    parent.attrib.update(attributes)
    parent.text = text and _ILLEGAL.sub("\ufffd", text).strip()
    return parent


def add_text(parent: Element, path: str, say: Language, *texts: str) -> Element:
    holder = add(parent, path)
    add(holder, "content", plain(" ".join(texts)), lang=say.code)
    return holder


def si_unit(unit: Unit) -> str:
    """From a fixed list, since the schema accepts any text. dBc/Hz is a ratio in dB, in a bandwidth of 1 Hz."""
    if str(unit) in LEVELS:
        return f"|{unit}"
    if str(unit) == "dBc/Hz":
        return r"\decibel"
    if any(atom.symbol not in _UNITS for atom, _ in unit.parts):
        raise refusal(f"a digital certificate has no unit {unit}", fix="Give the result or parameter an SI unit.")
    powers = (_UNITS[atom.symbol] + f"\\tothe{{{float(power):g}}}" * (power != 1) for atom, power in unit.parts)
    return "".join(powers) or r"\one"


def add_list(parent: Element, tag: str, entries: Sequence[str], points: int) -> None:
    """One entry for each point. All but the values may be shortened to one entry, where they are all alike."""
    if len(entries) != points or not points:
        raise refusal(f"the list {tag} has {len(entries)} entries for {points} points", fix="Please report it.")
    add(parent, tag, " ".join(entries[:1] if tag.startswith("si:coverage") and len(set(entries)) == 1 else entries))


def add_numbers(
    quantity: Element, values: Sequence[str], unit: Unit, points: int, uncertainty: Sequence[Sequence[str]] = ()
) -> None:
    """`uncertainty` holds the lists of U, k and the coverage probability."""
    if not all(math.isfinite(float(entry)) for entries in (values, *uncertainty) for entry in entries):
        raise refusal("a digital certificate cannot hold a figure that is not finite", fix="Check the measured data.")
    if str(unit) in LEVELS:
        quantity = add(quantity, "si:hybrid")
        linear = add(quantity, "si:realListXMLList")
        add_list(linear, "si:valueXMLList", [f"{10 ** (float(value) / 10):.8g}" for value in values], points)
        add(linear, "si:unitXMLList", LEVELS[str(unit)])
    real = add(quantity, "si:realListXMLList")
    add_list(real, "si:valueXMLList", values, points)
    add(real, "si:unitXMLList", si_unit(unit))
    if uncertainty:
        expanded = add(real, "si:measurementUncertaintyUnivariateXMLList/si:expandedMUXMLList")
        for tag, entries in zip(("valueExpandedMU", "coverageFactor", "coverageProbability"), uncertainty, strict=True):
            add_list(expanded, f"si:{tag}XMLList", entries, points)
