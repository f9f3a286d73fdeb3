"""Known pitfalls of similar tools that only show from the file to the command's answer."""

import pytest

HEAD = "format: 1\nmodel: {y: x}\nquantities:\n  x:\n"
BANDS = """
    format: 1
    parameters: {f: {unit: GHz, values: [1, 10]}, G: {values: [0.1]}}
    measurement: {f: frequency, G: abs(S11)}
    model: {y: G + x}
    quantities:
      x: {standard: {bands: {1 GHz to 8.3 GHz: 0.001, above 8.3 GHz to 10 GHz: 0.002}}}
"""


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        (HEAD + "    standard: 1\n    standard: 2", 6, "lines 5 and 6"),
        (HEAD + "    distribution: u\n    half_widht: 1", 6, "Did you mean half_width?"),
        (HEAD + "    standard: -1", 5, "negative"),
        (HEAD + "    standard: len('abc')", 5, "no function len"),
        ("format: 2", 1, "newer release"),
    ],
)
def test_a_refusal_has_status_2_the_place_and_no_result(cli, write, text, line, words):
    outcome = cli("eval", write(text))
    assert (outcome.status, outcome.out) == (2, "")
    assert f"budget.yaml:{line}:" in outcome.err and words in outcome.err


def test_a_measured_point_on_a_band_edge_takes_the_band_below(cli, write):
    sweep = write("# GHz S MA\n8.3 0.1 0\n8.300001 0.1 0", "a.s1p")
    points = cli("measure", write(BANDS), sweep, "--json").json["points"]
    assert [point["results"]["y"]["u"] for point in points] == pytest.approx([0.001, 0.002])


def test_files_on_different_grids_are_not_cut_to_their_common_points(cli, write):
    files = [write(f"# GHz S MA\n{rows}", name) for name, rows in (("a.s1p", "1 .1 0\n2 .1 0"), ("b.s1p", "1 .1 0"))]
    outcome = cli("measure", write(BANDS), *files)
    assert (outcome.status, outcome.out) == (2, "") and "b.s1p" in outcome.err
