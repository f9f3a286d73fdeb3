import math
import re
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

import shipped
from browser import browser  # noqa: F401
from budget_engine.formulas.expression import Ref, call
from budget_engine.language import Language
from budget_exporters import export
from budget_exporters.document import Bars, Cell, Chart, Curve, Document, Form, Plot, Row, Sheet, Table, Typeset
from budget_exporters.formats.html import plots
from budget_exporters.formats.html.mathml import mathml
from budget_exporters.formats.html.page import page
from budget_exporters.views.budget.report import make_report

pytestmark = pytest.mark.xdist_group("report")
SHIPPED = sorted((Path(__file__).parents[2] / "budgets").rglob("*.yaml"))
LAYOUTS = {
    "reflection_n",  # several setups, bands, matrices
    "voltage_source",  # other budgets as inputs, relative results, bands over two parameters
    "one_port_correction",  # complex quantities
    "gum_h1_end_gauge",  # no parameters, second order, the widest table
    "gum_h2_resistance_reactance",  # observations, correlations
    "phase_noise",  # levels, upper bounds
}
LARGE = {"two_port_correction", "corrected_two_port", "twelve_term"}  # the complex layout, four times over
PRINTABLE = round((210 - 18 - 14) / 25.4 * 96)  # A4 between the margins, in CSS pixels
STEPPED = """
    parameters:
      f: {unit: GHz, values: [1, 6]}
    model: {y: a + b}
    quantities:
      a: {distribution: normal, standard: {bands: {1 GHz to 3 GHz: 3, above 3 GHz to 6 GHz: 7.5}}}
      b: {distribution: normal, standard: 4}
    """
a, b, c = map(Ref, "abc")


@pytest.fixture(scope="module")
def show(browser):  # noqa: F811
    """Opens a page as it prints, and holds what every page must: one request, unique ids, nothing beyond A4."""
    tab, requests = browser.new_page(viewport={"width": PRINTABLE, "height": 1000}), []
    tab.on("request", lambda request: requests.append(request.url))
    tab.emulate_media(media="print")

    def show(path):
        address = path.resolve().as_uri()
        requests.clear()
        tab.goto(address)
        assert requests == [address]
        ids = tab.evaluate("[...document.querySelectorAll('[id]')].map(e => e.id)")
        assert len(ids) == len(set(ids))
        assert set(re.findall(r'(?:url\(|href=")#([\w-]+)', path.read_text(encoding="utf-8"))) <= set(ids)
        assert tab.evaluate("document.querySelector('main').scrollWidth") <= PRINTABLE
        assert tab.locator("script, img, iframe").count() == 0
        return tab

    return show


@pytest.mark.parametrize("path", [path for path in SHIPPED if path.stem in LAYOUTS], ids=lambda path: path.stem)
def test_each_layout_prints_on_a4(path, show, tmp_path):
    export(shipped.load(path), tmp_path / "x.html", language="de")
    assert show(tmp_path / "x.html").locator("math").count() > 1


def test_the_layouts_are_shipped():
    assert {path.stem for path in SHIPPED} >= LAYOUTS


@pytest.mark.parametrize(
    "path", [path for path in SHIPPED if path.stem not in LAYOUTS | LARGE], ids=lambda path: path.stem
)
@pytest.mark.thorough
def test_another_shipped_budget_becomes_a_page(path):
    """Of its first setup. The figures are worked out, but only the first of each kind is drawn."""
    budget = shipped.load(path)
    document = make_report(budget, "de", budget.setups[:1]).document()
    sheets, first = [], {}
    for sheet in document.sheets:
        blocks = sheet.illustrated() if sheet.illustrated else sheet.blocks
        kept = [b for b in blocks if not isinstance(b, Plot | Bars | Chart) or first.setdefault(type(b), b) is b]
        sheets.append(replace(sheet, blocks=kept, illustrated=None))
    text = page(replace(document, sheets=sheets))
    ids = re.findall(r' id="([^"]*)"', text)
    assert len(ids) == len(set(ids)) and set(re.findall(r'(?:url\(|href=")#([\w-]+)', text)) <= set(ids)
    assert text.count("<math") > 1 and "<svg" in text and not re.search("<(script|img|iframe)", text)


def test_formulas_are_laid_out_and_wrap(budget_of, show):
    terms = [f"x_{n}" for n in range(40)]
    quantities = ", ".join(f"{x}: {{estimate: 1, distribution: normal, standard: 1}}" for x in terms)
    text = f"model:\n  y: x_0/sqrt(x_1)\n  z: sqrt({' + '.join(terms)})\nquantities: {{{quantities}}}"
    export(budget_of(text), "x.html")
    shown = show(Path("x.html"))
    top, bottom, base, low = (
        shown.locator(part).first.bounding_box()
        for part in ("mfrac > :first-child", "mfrac msqrt", "msub > mi", "msub > mtext")
    )
    assert top["y"] + top["height"] <= bottom["y"]
    assert low["y"] + low["height"] > base["y"] + base["height"]


@pytest.mark.parametrize(
    ("expr", "text"),
    [
        (a - (b + c), "a−(b+c)"),
        ((-a) ** 2, "(−a)2"),
        ((a**b) ** c, "(ab)c"),
        ((a + b) * c, "(a+b)·c"),
        (a * -b, "a·(−b)"),
        (call("max", a, 0.5), "max(a;0,5)"),
        (a * 2.5e-9, "a·2,5×10−9"),
    ],
)
def test_brackets_and_numbers(expr, text):
    assert re.sub("<[^>]*>", "", mathml(Typeset(expr, str), Language("de"))) == text


def test_a_band_edge_is_a_step_and_shares_are_of_the_variance(budget_of):
    *_, plot, bars = make_report(budget_of(STEPPED)).document().sheets[0].illustrated()
    assert isinstance(plot, Plot)
    curve = dict(zip(plot.series[0].x, plot.series[0].y, strict=True))
    assert curve == pytest.approx({f: 10 if f <= 3 else 17 for f in curve})  # 2·√(3² + 4²), 2·√(7.5² + 4²)
    assert len(curve) > 100
    assert 3 in curve
    assert min(f for f in curve if f > 3) < 3.000001
    assert dict(bars.shares) == pytest.approx({"b": 0.64, "a": 0.36})


def test_hostile_text_stays_text(budget_of, show):
    text = r"</style></svg><script>x</script><img src=x> $\frac{$ & 漢"
    hostile = STEPPED.replace("{unit:", f"{{symbol: '{text}', unit:").replace("b: {", "b: {symbol: '<img>_$^$', ")
    export(budget_of(f"{hostile}title: '{text}'"), "x.html")
    shown = show(Path("x.html"))
    assert shown.inner_text("h1") == text
    assert {f"{text} in GHz", "<img>$^$"} <= set(shown.locator("svg text").all_text_contents())


def test_a_footer_stays_text(budget_of, show):
    issue = '=1 <b> & "}</style><script>'
    export(budget_of(f"{STEPPED}document: {{issue: '{issue}'}}"), "x.html")
    shown = show(Path("x.html"))
    rules = shown.evaluate("[...document.styleSheets].flatMap(sheet => [...sheet.cssRules]).map(r => r.cssText)")
    assert any(rule.startswith("@page") and issue.replace('"', '\\"') in rule for rule in rules)
    assert shown.locator("b").count() == 0


def test_monte_carlo_and_the_same_bytes(cli, show):
    for name in ("a.html", "b.html"):
        plots._body.cache_clear()
        arguments = ("reflection_n.yaml", "--setup", "8753C+85032F", "--at", "f=3GHz", "--monte-carlo", 2000)
        assert cli("render", *arguments, "--lang", "en", "-o", name).status == 0
    assert Path("a.html").read_bytes() == Path("b.html").read_bytes()
    assert show(Path("a.html")).locator("figcaption", has_text="Coverage intervals").count() == 2


def test_a_chart_with_bars_a_band_and_a_limit(show, tmp_path):
    numbers = [(1, 0.2, 0.01, 0.3), (2, 0.25, 0.02, 0.3), (3, None, math.nan, 0.3)]
    table = Table([Row([Cell("", number, Form(2)) for number in row]) for row in numbers])
    x, y, errors, limit = ([(row, column) for row in range(3)] for column in range(4))
    curves = [Curve("bars", x, y, errors), Curve("band", x, y, errors, band=True), Curve("max", x, limit, limit=True)]
    document = Document("T", Language("de"), [Sheet("S", "S", [Chart(table, curves, "f", "y")] * 2)])
    (tmp_path / "x.html").write_text(page(document), encoding="utf-8")
    shown = show(tmp_path / "x.html")
    assert shown.locator(".legend li").all_inner_texts() == ["bars", "band", "max"] * 2
    assert "0,30" in shown.locator("svg text").all_text_contents()


def test_other_formats_do_not_load_matplotlib(budget_of):
    code = (
        "import sys, budget_engine as e, budget_exporters as x\n"
        "for form in ('xlsx', 'md', 'csv'): x.export(e.load(sys.argv[1]), 'x.' + form)\n"
        "sys.exit('matplotlib' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code, budget_of(STEPPED).path], check=False).returncode == 0
