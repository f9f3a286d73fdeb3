from pathlib import Path

import pytest

KIT = "format: 1\nrange: DC to 9 GHz\nstandards:\n  open:\n    type: open\n    offset_delay: 30 ps\n    C0: 50 fF\n"


def test_a_changed_kit_is_never_reported_as_unchanged(cli, write):
    write(KIT, "old/kit.yaml")
    write(KIT.replace("30 ps", "0,03 ns").replace("50 fF", "51 fF"), "new/kit.yaml")
    for arguments in (("old", "new"), ("old/kit.yaml", "new/kit.yaml")):
        outcome = cli("diff", *arguments, "--json")
        [change] = outcome.json["changes"]
        assert (outcome.status, change["what"], change["new"], change["line"]) == (1, "standards open C0", "51 fF", 7)


def test_a_budget_against_one_that_extends_it(cli, write):
    write("format: 1\nmodel: {y: z}\nquantities: {z: {covariance: [[1, 0], [0, 1]], estimate: 9 + 9j}}", "base.yaml")
    write(
        "format: 1\nextends: base.yaml\nquantities: {z: {covariance: [[4, 0], [0, 1]], estimate: 9 - 9j}}", "own.yaml"
    )
    write("format: 1\nextends: base.yaml\ntitle: A third one", "third.yaml")
    found = cli("diff", "base.yaml", "own.yaml", "--json").json
    assert len(found["changes"]) == 2
    assert (found["effects"][0]["result"], found["effects"][0]["old"], found["effects"][0]["new"]) == ("y_re", 2, 4)


JOB = "format: 1\ncertificate:\n  item: {serial: 100 A}\n  rule: guard band\n  tolerances: {Y: {upper: 1 %}}\n"


@pytest.mark.parametrize(
    ("text", "old", "new", "status"),
    [
        (JOB, "1 %", "0.01", 1),  # for a result in %, the second is 0.01 %
        (JOB, "1 %", "10 ‰", 0),
        (JOB, "100 A", "0.1 kA", 1),
        (KIT, "30 ps", "30.000000000000004 ps", 1),
        (KIT, "standards:\n", "standards:\n  load: {}\n", 1),
    ],
)
def test_equal_numbers_that_mean_something_else(cli, write, text, old, new, status):
    assert cli("diff", write(text, "old.yaml"), write(text.replace(old, new), "new.yaml")).status == status


def test_the_kit_and_the_data_that_a_file_names_count(cli, write):
    for side, reflection in (("old", "0.01"), ("new", "0.02"), ("same", "0.01  ")):
        write(KIT + "  load: {file: data/load.s1p}\n", f"{side}/kit.yaml")
        write("format: 1\nkit: kit.yaml\nchecks: {load: {standard: load}}", f"{side}/checks.yaml")
        write(f"# GHz S MA R 50\n1 0 {reflection}\n", f"{side}/data/load.s1p")
    for name in ("", "/kit.yaml", "/checks.yaml"):
        [change] = cli("diff", f"old{name}", f"new{name}", "--json").json["changes"]
        assert change["what"] == "standards load file contents of the file"
        assert cli("diff", f"old{name}", f"same{name}").status == 0
    Path("old/data/load.s1p").unlink()
    assert cli("diff", "old", "new").status == 0
