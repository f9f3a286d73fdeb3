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
