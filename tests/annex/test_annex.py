import io
import zipfile

import numpy as np
import openpyxl
import pytest

import budget_engine
from budget_engine.annex.rows import make_annex
from budget_engine.files.library import LIBRARY
from budget_exporters.json.annex import annex_json
from shipped import load

SHIPPED = sorted(path.name for path in (LIBRARY / "budgets").glob("*.yaml"))
# These build on budgets that are tested with every setup, and have many more rows. One setup stands for all.
SETUPS = {"reflection_two_port.yaml": ["E8361A+85054B"], "voltage_source.yaml": ["diode"]}


def rows_of(*budgets, at=None, **options):
    return annex_json(make_annex([load(b) if isinstance(b, str) else b for b in budgets], at or {}, **options))["rows"]


def stated_and_computed(budget, row, count=4000):
    """At random points of a row, spread evenly and by ratio, and at its corners."""
    random, at = np.random.default_rng(4), {}
    for name, (low, high) in row["ranges"].items():
        low_open, high_open = row["open"].get(name, (False, False))
        low, high = low + low_open * 1e-8 * abs(low), high - high_open * 1e-8 * abs(high)
        by_ratio = (
            np.exp(random.uniform(np.log(low or 1e-9), np.log(high), count)) if 0 <= low < high else [low] * count
        )
        values = [random.uniform(low, high, count), by_ratio, random.choice([low, high], count)]
        at[name] = np.clip(np.choose(random.integers(3, size=count), values), low, high)
    result = budget.evaluate(row["setup"], {**row["conditions"], **at}, paired=True)[row["result"]]
    computed = result.U if row["stated_as"] == "absolute" else result.U / abs(result.value)
    if row["stated_as"] == "dB":
        computed = -{"power": 10, "amplitude": 20}[budget.definition.results[row["result"]].ratio] * np.log10(
            1 - computed
        )
    return eval(row["cmc"], {}, at) + np.zeros(count), np.maximum(computed, row["floor"] or 0)


UNLIKE = ("reflection_n.yaml", "power_source.yaml", "phase_noise.yaml")


@pytest.mark.parametrize("name", [n if n in UNLIKE else pytest.param(n, marks=pytest.mark.thorough) for n in SHIPPED])
def test_no_point_of_any_row_lies_above_its_figure(name):
    budget = load(name)
    if not any(result.annex.listed for result in budget.definition.results.values()):
        pytest.skip("this budget has no place in an annex")
    for row in rows_of(name, setups=SETUPS.get(name, ())):
        stated, computed = stated_and_computed(budget, row, 1500)
        assert np.all(stated >= computed * (1 - 1e-12)) and row["proven"], row


@pytest.mark.parametrize("form", ["formula", pytest.param("constant", marks=pytest.mark.thorough)])
@pytest.mark.parametrize(
    ("name", "cable"), [("reflection_n.yaml", 0), ("reflection_n.yaml", 1), ("reflection_292.yaml", 0)]
)
def test_one_port_magnitude_is_at_most_a_quarter_above(name, cable, form):
    rows = [row for row in rows_of(name, at={"cable": cable}, form=form) if row["result"] == "Gamma_X"]
    assert {0, 1} <= {end for row in rows for end in row["ranges"]["Gamma_M"]}
    for row in rows:
        stated, computed = stated_and_computed(load(name), row)
        assert np.all((stated >= computed) & (stated <= 1.25 * computed)), row


def test_phase_rows_carry_their_floor_and_range():
    rows = [row for row in rows_of("reflection_n.yaml", setups=["E8361A+85054B"]) if row["result"] == "phi_X"]
    assert [(row["ranges"]["f"][1], row["floor"]) for row in rows] == [(3, 1.3), (6, 1.3), (10, 2), (18, 2)]
    assert all(row["ranges"]["Gamma_M"] == [0.1, 1] for row in rows)


def one_axis(budget_of, size):
    return budget_of(f"""
        parameters: {{f: {{unit: GHz, values: [1, 10]}}}}
        model: {{y: x}}
        quantities: {{x: {{k: 2, expanded: {size}}}}}
    """)


def test_a_peak_between_grid_points_and_the_open_side_of_an_edge_count(budget_of):
    peak = one_axis(budget_of, '"1 + 1.001/(1 + ((f - 4.3217[GHz])/10[MHz])^2)"')
    assert [row["cmc"] for row in rows_of(peak)] == ["2.1"]
    falling = one_axis(budget_of, '{bands: {1 to 2 GHz: 0.07, above 2 GHz to 10 GHz: "2.002[GHz]/f"}}')
    assert [(row["cmc"], row["open"]["f"]) for row in rows_of(falling)] == [
        ("0.07", [False] * 2),
        ("1.1", [True, False]),
    ]


def test_equal_neighbours_merge(budget_of):
    budget = one_axis(budget_of, "{bands: {1 to 2 GHz: 0.0121, 2 to 3 GHz: 0.0129, 3 to 10 GHz: 0.0131}}")
    assert [(row["ranges"]["f"], row["cmc"]) for row in rows_of(budget)] == [([1, 3], "0.013"), ([3, 10], "0.014")]


def test_best_keeps_to_connector_and_valid_range(write):
    def budget(name, connector, size, valid):
        write(f"format: 1\nconnector: {connector}\nlimits: {{a: {size}}}", f"{name}_table.yaml")
        text = f"""
            format: 1
            parameters: {{g: {{values: [0, 0.5], valid: 0 to {valid}}}}}
            setups: {{{name}: {name}_table.yaml}}
            model: {{y: {{formula: g + x, description: Reflection}}}}
            quantities: {{x: {{expanded: a, k: 2}}}}
        """
        return budget_engine.load(write(text, f"{name}.yaml"))

    rows = rows_of(
        budget("wide", "N", 0.02, 1), budget("fine", "N", 0.01, 0.5), budget("other", "K", 0.001, 1), best=True
    )
    found = [(row["setup"], row["ranges"]["g"], row["cmc"]) for row in rows]
    assert found == [("fine", [0, 0.5], "0.01"), ("wide", [0.5, 1], "0.02"), ("other", [0, 1], "0.001")]


def test_german_table_in_every_format(cli, tmp_path):
    assert cli("annex", "reflection_n.yaml", "--xlsx", "--html", "--md", "--csv").status == 0
    table = (tmp_path / "annex.csv").read_text(encoding="utf-8-sig")
    for words in (
        "Messgröße / Kalibriergegenstand",
        "> 3 GHz bis 6 GHz",
        "absolute Messunsicherheit",
        "0,0055 + 0,0047",
    ):
        assert words in table
    assert "Entwurf" not in table
    assert openpyxl.load_workbook(tmp_path / "annex.xlsx").active.print_title_rows
    assert "Γ<sub>M</sub>²" in (tmp_path / "annex.html").read_text(encoding="utf-8")


def test_example_figures_make_a_draft_on_every_page(cli, write, tmp_path):
    write('format: 1\ntitle: "</style><b>"\nmodel: {y: x}\nquantities: {x: {standard: 1, example: true}}')
    assert cli("annex", "budget.yaml", "--json", "--xlsx", "--html").json["draft"]
    with zipfile.ZipFile(io.BytesIO((tmp_path / "annex.xlsx").read_bytes())) as archive:
        assert "Draft" in archive.read("xl/worksheets/sheet1.xml").decode().split("<oddHeader")[1]
    page = (tmp_path / "annex.html").read_text(encoding="utf-8")
    assert 'class="watermark"' in page and "<b>" not in page


@pytest.mark.parametrize("flags", [(), ("--json",), ("--xlsx",)])
def test_a_coverage_that_misses_the_footnotes_95_percent_is_warned_of(cli, write, flags):
    """Student's t with 2 degrees of freedom holds 2/√6 = 81.6 % within ±2."""
    write("format: 1\nmodel: {y: x}\nquantities: {x: {standard: 1, dof: 2}}")
    outcome = cli("annex", "budget.yaml", *flags)
    assert outcome.status == 0 and "doubtful" not in outcome.out
    assert outcome.err.count("k = 2 is doubtful for y") == 1 and "covers 81.6 %" in outcome.err
    assert outcome.err.startswith(cli("eval", "budget.yaml").err)


def test_only_a_setup_with_a_row_is_warned_of(cli, write):
    write("format: 1\nlimits: {a: 1, n: 100}", "good.yaml")
    write("format: 1\nlimits: {a: 5, n: 2}", "poor.yaml")
    write(
        "format: 1\nsetups: {good: good.yaml, poor: poor.yaml}\nmodel: {y: x}\nquantities: {x: {standard: a, dof: n}}"
    )
    assert "doubtful" in cli("annex", "budget.yaml").err
    for flags in (["--best"], ["--setup", "good"]):
        outcome = cli("annex", "budget.yaml", *flags)
        assert (outcome.status, outcome.err) == (0, "")
