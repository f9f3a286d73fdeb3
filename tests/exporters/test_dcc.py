"""The faults that the DCC schema lets through. Unit strings are those of the D-SI brochure."""

from xml.etree.ElementTree import Element

import pytest

from budget_engine import BudgetEngineError
from budget_engine.formulas.units import parse_unit
from budget_exporters.formats.dcc.elements import add, add_numbers, si_unit


@pytest.mark.parametrize(
    ("unit", "written"),
    [
        ("", r"\one"),
        ("GHz", r"\giga\hertz"),
        ("mW", r"\milli\watt"),
        ("deg", r"\degree"),
        ("dB", r"\decibel"),
        ("m/s", r"\metre\second\tothe{-1}"),
        ("dBm", "|dBm"),
    ],
)
def test_units(unit, written):
    assert si_unit(parse_unit(unit)) == written


@pytest.mark.parametrize(
    ("values", "unit", "expanded", "message"),
    [
        (["1", "nan"], "V", ["1", "1"], "not finite"),
        (["1", "2"], "V", ["1", "inf"], "not finite"),
        (["1", "2"], "V", ["1"], "1 entries for 2 points"),
        (["1", "2"], "‰", ["1", "1"], "has no unit"),
    ],
)
def test_the_writer_checks_what_the_schema_does_not(values, unit, expanded, message):
    with pytest.raises(BudgetEngineError, match=message):
        add_numbers(Element("q"), values, parse_unit(unit), 2, [expanded, ["2"] * 2, ["0.95"] * 2])


def test_a_level_stands_next_to_its_power():
    add_numbers(quantity := Element("q"), ["-10.00"], parse_unit("dBm"), 1)
    assert list(quantity.itertext()) == ["0.1", r"\milli\watt", "-10.00", "|dBm"]


def test_a_control_character_does_not_reach_the_xml():
    assert add(Element("q"), "content", "a\x07b").text == "a\ufffdb"
