"""`apply` changes the digits that were edited and no other byte, or refuses and changes nothing."""

import codecs
import shutil
from pathlib import Path

import openpyxl
import pytest

from budget_engine.audit import apply_edits
from edited_workbooks import cell_with, type_over
from repositories import edit

BUDGET = """\
format: 1
parameters:
  f: {unit: GHz, values: [2, 5]}
setups: {A: a.yaml, B: b.yaml}
model: {y: x + z}
quantities:
  x: {estimate: 0, standard: a}
  z: {estimate: 0, standard: c}
"""
TABLE = """\
format: 1
limits:
  a:
    bands:
      300 kHz to 3 GHz: 0,003   # Messung März
      above 3 GHz to 6 GHz: 0,007
      above 6 GHz to 9 GHz: 0,009
      above 9 GHz to 18 GHz: 0,011
  c: 0,004
"""


def text(name):
    return Path(name).read_text(encoding="utf-8")


@pytest.fixture
def apply(cli, write):
    write(BUDGET)
    write(TABLE, "a.yaml")
    write("format: 1\nextends: a.yaml\nlimits: {c: 0.005}", "b.yaml")
    cli("render", "budget.yaml", "--xlsx")
    return lambda *more: cli("apply", "budget.xlsx", "budget.yaml", *more)


def test_a_limit_goes_to_the_file_that_holds_it_and_its_users_are_named(apply, write):
    write("format: 1\nextends: budget.yaml\nsetups: {C: b.yaml}", "budgets_too.yaml")
    (cell,) = type_over({0.003: 0.012})
    outcome = apply("--json")
    assert outcome.status == 0 and text("a.yaml") == TABLE.replace("0,003", "0,012")
    (edited,) = outcome.json["edits"]
    assert (edited["cell"], edited["old"], edited["new"]) == (cell, 0.003, 0.012)
    assert edited["places"] == [{"file": "a.yaml", "line": 5}]
    users = [(user["budget"], user["setup"]) for user in edited["used_by"]]
    assert users == [("budget.yaml", "A"), ("budget.yaml", "B"), ("budgets_too.yaml", "C")]
    # For B: 2·√(0.012² + 0.005²) = 0.026.
    effect = next(effect for effect in outcome.json["effects"] if effect["setup"] == "B")
    assert effect["new"] == pytest.approx(0.026) and effect["rises"]


def test_a_dry_run_shows_the_same_and_writes_nothing(apply):
    (cell,) = type_over({0.003: 0.012})
    dry = apply("--dry-run", "--lang", "de")
    assert dry.status == 0 and "Would write a.yaml" in dry.err and text("a.yaml") == TABLE
    assert f"{cell}: 0,003 → 0,012, in a.yaml:5" in dry.out and "Wirkung auf U" in dry.out
    assert apply("--lang", "de").out == dry.out


def test_edges_that_take_each_other_s_numbers_are_applied_once(apply):
    type_over({3: 1, 6: 3, 9: 6, 0.007: 0.008})
    wanted = TABLE.replace("3 GHz", "1 GHz").replace("6 GHz", "3 GHz").replace("9 GHz", "6 GHz").replace("007", "008")
    assert apply().status == 0 and text("a.yaml") == wanted
    again = apply()
    assert again.status == 0 and "have these values already" in again.err and text("a.yaml") == wanted
    type_over({0.009: 0.01})
    assert apply().status == 0 and text("a.yaml") == wanted.replace("0,009", "0,01")


SPELLINGS = [
    ("{value: 0.25, unit: V}", 0.25, 0.1 + 0.2, "{value: 0.3, unit: V}"),
    ("0,2 %  # 0,2 % by the data sheet", 0.2, 0.35, "0,35 %  # 0,2 % by the data sheet"),
    ("'0,2'", 0.2, 7, "'7'"),
    ('{value: "0,2"}', 0.2, 0.5, '{value: "0,5"}'),
    ("{value: 7}", 7, 0.5, "{value: 0.5}"),
    ("11.5e-6", 11.5e-6, 1.2e-5, "12e-6"),
    ("2,5·10⁻³", 0.0025, 0.0031, "3,1·10⁻³"),
    ("1\u00a0250\u202fmV", 1250, 1300.5, "1300.5\u202fmV"),
    ("\u200b0.2", 0.2, 1e-7, "\u200b0.0000001"),
    (">-\n    0.2", 0.2, 0.4, ">-\n    0.4"),
    ("&a1 0.2\n  b: {value: *a1, informative: true}", 0.2, 0.4, "&a1 0.4\n  b: {value: *a1, informative: true}"),
    ("{note: Ma\u0308rz 0.2, value: 0.2}", 0.2, 0.4, "{note: Ma\u0308rz 0.2, value: 0.4}"),
    ("{bands: {300 kHz to 3 GHz: 0.2}}", 300, 110, "{bands: {110 kHz to 3 GHz: 0.2}}"),
    ("{bands: {DC to 3 GHz: 0.2}}", 0, 0.001, "{bands: {1 MHz to 3 GHz: 0.2}}"),
    ("{bands: {1 to 3 GHz: 0.2, '>3000 MHz': 0.3}}", 3, 3.3, "{bands: {1 to 3.3 GHz: 0.2, '>3300 MHz': 0.3}}"),
    ("{bands: {1..3 GHz: 0.2}}", 3, 4, "{bands: {1..4 GHz: 0.2}}"),
    ("{bands: {1 GHz - 3 GHz: 0.2}}", 3, 4, "{bands: {1 GHz - 4 GHz: 0.2}}"),
    ("{bands: {2 GHz: 0.2, 5 GHz: 0.3}}", 5, 7, "{bands: {2 GHz: 0.2, 7 GHz: 0.3}}"),
    ("\n    bands:\n      bis 3 GHz: 0,2", 3, 3.5, "\n    bands:\n      bis 3,5 GHz: 0,2"),
]
ONE_LIMIT = "format: 1\nparameters: {f: {unit: GHz, value: 2}}\nmodel: {y: x * a}\nquantities: {x: {standard: 9}}\n"


@pytest.mark.parametrize(("before", "old", "new", "after"), SPELLINGS)
def test_only_the_digits_change(cli, write, before, old, new, after):
    start = ONE_LIMIT + "limits:\n  a: "
    cli("render", write(f"{start}{before}\n"), "--xlsx")
    type_over({old: new})
    outcome = cli("apply", "budget.xlsx", "budget.yaml")
    assert outcome.status == 0, outcome.err
    assert text("budget.yaml") == f"{start}{after}\n"


def test_an_observation_keeps_its_own_unit(cli, write):
    budget = "format: 1\nmodel: {y: x}\nquantities:\n  x: {unit: V, observations: [1.1 V, 1200 mV, 1.3]}\n"
    cli("render", write(budget), "--xlsx")
    type_over({1.2: 1.001, 1.3: -1.4})
    assert cli("apply", "budget.xlsx", "budget.yaml").status == 0
    assert text("budget.yaml") == budget.replace("1200", "1001").replace("1.3", "-1.4")


@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
@pytest.mark.parametrize(
    ("mark", "encoding"),
    [(codecs.BOM_UTF8, "utf-8"), (codecs.BOM_UTF16_BE, "utf-16-be"), (b"", "utf-16-le"), (b"", "cp1252")],
)
def test_the_encoding_and_the_line_ends_stay(apply, mark, encoding, line_end):
    def stored(table):
        return mark + table.replace("c: 0,00", 'c: {note: Größe, value: "0,00').replace("\n", line_end).encode(encoding)

    table = TABLE.replace("0,004", '0,004"}')
    Path("a.yaml").write_bytes(stored(table))
    type_over({0.003: 0.0035, 0.004: 0.006})
    assert apply().status == 0
    assert Path("a.yaml").read_bytes() == stored(table.replace("0,003", "0,0035").replace("0,004", "0,006"))


@pytest.mark.parametrize("setups", ["{A: b.yaml, B: a.yaml}", "{A: a.yaml, B: a.yaml, C: b.yaml}"])
def test_an_edit_does_not_follow_its_file_to_another_setup(apply, setups):
    (cell,) = type_over({0.005: 0.006})
    edit("budget.yaml", "{A: a.yaml, B: b.yaml}", setups)
    outcome = apply()
    assert outcome.status and cell in outcome.err and "the setup B, which no longer takes" in outcome.err
    assert "0.005" in text("b.yaml")


def test_other_changes_to_the_file_do_not_hinder(apply):
    type_over({0.007: 0.008})
    edit("a.yaml", "      300 kHz", "      # new\n      9 kHz to below 300 kHz: 0,007\n      300 kHz")
    edit("a.yaml", "0,011", "0,012")
    wanted = text("a.yaml").replace("6 GHz: 0,007", "6 GHz: 0,008")
    assert apply().status == 0 and text("a.yaml") == wanted


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("0,007", "0,0075", "from 0.007 to 0.0075"),
        ("  a:\n", "  a:\n    unit: '%'\n", "from 0.007 to 0.007 %"),
        ("0,007", "2 * c", "holds a formula"),
        (" 6 GHz", " 7 GHz", "no longer have this entry or band"),
    ],
)
def test_a_value_that_has_changed_since_is_refused_and_nothing_is_written(apply, old, new, cause):
    cell, _ = type_over({0.007: 0.008, 0.005: 0.006})
    Path("a.yaml").write_text(TABLE.replace(old, new), encoding="utf-8")
    outcome = apply()
    assert outcome.status == 2 and cell in outcome.err and cause in outcome.err
    assert text("a.yaml") == TABLE.replace(old, new) and "0.005" in text("b.yaml")


@pytest.mark.parametrize("change", [{0.003: -0.003}, {3: 7}, {0.003: "0,004"}, {0.003: "=2*0.002"}, {0.003: None}])
def test_what_the_files_cannot_take_is_refused_by_its_cell(apply, change):
    cell, _ = type_over(change | {0.005: 0.006})
    outcome = apply()
    assert outcome.status == 2 and cell in outcome.err and text("a.yaml") == TABLE and "0.005" in text("b.yaml")


def test_a_percentage_is_not_taken_for_its_hundredth(apply, cli):
    edit("a.yaml", "0,004", "0,4 %")
    cli("render", "budget.yaml", "--xlsx")
    book = openpyxl.load_workbook("budget.xlsx")
    cell = cell_with(book, 0.4)
    cell.value, cell.number_format = 0.005, "0.00%"
    book.save("budget.xlsx")
    assert "'0.5%'" in apply().err and "0,4 %" in text("a.yaml")


def test_a_failure_at_the_second_file_restores_the_first(apply, monkeypatch):
    type_over({0.003: 0.012, 0.005: 0.006})
    replace = Path.replace

    def locked(source, target):
        if target.name == "b.yaml":
            raise PermissionError
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", locked)
    outcome = apply()
    assert outcome.status == 2 and "b.yaml cannot be written" in outcome.err
    assert text("a.yaml") == TABLE and not list(Path().glob(".*"))


def test_the_installation_is_refused_and_a_copy_is_not(cli, write, monkeypatch):
    monkeypatch.setattr(apply_edits, "LIBRARY", Path("installed").absolute())
    installed = write(f"{ONE_LIMIT}limits: {{a: 0.2}}", "installed/budgets/budget.yaml")
    cli("render", installed, "--xlsx")
    (cell,) = type_over({0.2: 0.3})
    outcome = cli("apply", "budget.xlsx", installed)
    assert outcome.status == 2 and cell in outcome.err and "belongs to the installation" in outcome.err
    shutil.copy(installed, "budget.yaml")
    assert cli("apply", "budget.xlsx", "budget.yaml").status == 0
    assert "a: 0.3" in text("budget.yaml") and "a: 0.2" in text(installed)


def test_the_workbook_of_another_budget_is_refused(apply, cli, write):
    type_over({0.003: 0.012})
    outcome = cli("apply", "budget.xlsx", write(BUDGET.replace("x + z", "x - z"), "other.yaml"))
    assert outcome.status == 2 and "written from budget.yaml" in outcome.err and text("a.yaml") == TABLE


@pytest.mark.parametrize(("old", "new", "unit"), [(0.007, 0.008, ""), (6, 7, " GHz"), (300, 200, " kHz")])
def test_a_number_that_is_typed_back_after_apply_is_not_lost_in_silence(apply, cli, old, new, unit):
    (cell,) = type_over({old: new})
    assert apply().status == 0 and "now holds" not in apply().err
    type_over({new: old})
    for outcome in (apply(), cli("check", "budget.xlsx")):
        assert outcome.err.count("this cell shows") == 1 and cell in outcome.err
        assert f"shows {old}{unit} for" in outcome.err and f"now holds {new}{unit}" in outcome.err
    Path("a.yaml").write_text(TABLE, encoding="utf-8")
    assert "this cell shows" not in apply().err


READINGS = "format: 1\nmodel: {y: x}\nquantities:\n  x: {unit: V, observations: [5.01, 5.02, 5.03, 4.99]}\n"


@pytest.mark.parametrize("readings", ["5.01, 5.02, 5.02, 5.03, 4.99", "5.01, 5.02, 4.99, 5.03", "5.01, 5.02, 5.03"])
def test_an_observation_is_refused_once_its_list_has_changed(cli, write, readings):
    cli("render", write(READINGS), "--xlsx")
    (cell,) = type_over({5.02: 5.05})
    edit("budget.yaml", "5.01, 5.02, 5.03, 4.99", readings)
    outcome = cli("apply", "budget.xlsx", "budget.yaml")
    assert outcome.status == 2 and cell in outcome.err and "list of observations has changed" in outcome.err
    assert readings in text("budget.yaml")


def test_a_workbook_s_own_edits_of_observations_do_not_hinder(cli, write):
    cli("render", write(READINGS), "--xlsx")
    for change in ({5.02: 5.05}, {4.99: 4.98}):
        type_over(change)
        assert cli("apply", "budget.xlsx", "budget.yaml").status == 0
    assert "[5.01, 5.05, 5.03, 4.98]" in text("budget.yaml")


def test_a_cell_that_was_pasted_with_another_unit_is_refused(cli, write):
    budget = "model: {y: x + z}\nquantities:\n  x: {unit: nm, standard: 30 nm}\n  z: {unit: µm, standard: 0.05 µm}"
    cli("render", write(f"format: 1\n{budget}"), "--xlsx")
    book = openpyxl.load_workbook("budget.xlsx")
    target, copied = cell_with(book, 30), cell_with(book, 0.05)
    target.value, target.number_format = copied.value, copied.number_format
    book.save("pasted.xlsx")
    refused = cli("apply", "pasted.xlsx", "budget.yaml")
    assert refused.status == 2 and "0.05 µm" in refused.err and "standard: 30 nm" in text("budget.yaml")
    type_over({30: 50})
    assert cli("apply", "budget.xlsx", "budget.yaml").status == 0 and "standard: 50 nm" in text("budget.yaml")


def test_a_percentage_typed_with_its_sign_is_warned_of(cli, write):
    cli("render", write(f"{ONE_LIMIT}limits: {{a: 0.024 %}}"), "--xlsx")
    book = openpyxl.load_workbook("budget.xlsx")
    cell = cell_with(book, 0.024)
    (prompted,) = (rule for rule in cell.parent.data_validations.dataValidation if rule.prompt)
    assert cell.coordinate in prompted.sqref and "without the % sign" in prompted.prompt
    cell.number_format = "0.0%"
    book.save("formatted.xlsx")
    assert "has taken a per-cent format" in cli("check", "formatted.xlsx").err
    type_over({0.024: 0.0003})
    for outcome in (cli("check", "budget.xlsx"), cli("apply", "budget.xlsx", "budget.yaml", "--dry-run")):
        assert "If you meant 0.03 %, type 0.03 without the sign" in outcome.err
    type_over({0.0003: 0.03})
    assert "If you meant" not in cli("apply", "budget.xlsx", "budget.yaml").err and "a: 0.03 %" in text("budget.yaml")


@pytest.mark.parametrize(
    ("unit", "edges", "old", "new"), [("min", ("30 min", "0.5 h"), 30, 10), ("mW", ("0.1 mW", "-10 dBm"), 0.1, 0.5)]
)
def test_keys_in_units_that_do_not_convert_exactly_get_advice_that_works(cli, write, unit, edges, old, new):
    start = f"format: 1\nparameters: {{p: {{unit: {unit}, value: 2}}}}\nmodel: {{y: x}}\nquantities:\n"
    bands = f"up to {edges[0]}: 0.3, above {edges[1]}: 0.4"
    cli("render", write(f"{start}  x: {{standard: {{over: p, bands: {{{bands}}}}}}}\n"), "--xlsx")
    type_over({old: new})
    outcome = cli("apply", "budget.xlsx", "budget.yaml")
    assert outcome.status == 2 and f"same unit. Write the edge as {edges[0]} in both" in outcome.err
    edit("budget.yaml", edges[1], edges[0])
    assert cli("apply", "budget.xlsx", "budget.yaml").status == 0
    assert f"up to {new} {unit}: 0.3, above {new} {unit}: 0.4" in text("budget.yaml")
