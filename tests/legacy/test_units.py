from pytest import approx


def imported(cli, write, text, *more):
    outcome = cli("import", write(text, "old.csv"), "-o", "new.yaml", *more)
    return outcome, outcome.status < 2 and next(
        iter(cli("eval", "new.yaml", "--json").json["points"][0]["results"].values())
    )


def test_the_result_keeps_the_unit_of_its_own_row(cli, write):
    _, result = imported(
        cli,
        write,
        """
        Größe;Schätzwert;Einheit;Standardunsicherheit;Verteilung;Sensitivität;Beitrag
        a;10;V;3 µV;Normal;1;3 µV
        b;0;V;4 µV;Normal;1;4 µV
        U_X;10;V;;;;5 µV
        """,
    )
    assert result["u"] / result["value"] == approx(5e-6 / 10)


def test_a_sensitivity_that_may_be_the_conversion_is_not_applied_twice(cli, write):
    text = "Größe;Standardunsicherheit;Einheit;Verteilung;Sensitivität\na;0,03;mV;Normal;1\nb;40;µV;Normal;0,001\n"
    assert "E3: the sensitivity of 'b' may or may not" in imported(cli, write, text)[0].err
    assert imported(cli, write, text, "--set", "E3=1")[1]["u"] == approx(0.05)


def test_a_floor_in_decibels_is_reported_and_does_not_stop_the_import(cli, write):
    write("""
        format: 1
        model: {P: "1[mW] * K"}
        quantities: {K: {estimate: 1, standard: 0.01}}
        results: {P: {stated_as: dB, ratio: power, floor: 0.1 dB}}
    """)
    cli("render", "budget.yaml", "--xlsx")
    outcome = cli("import", "budget.xlsx", "-o", "new.yaml")
    assert outcome.status == 1 and "the floor of 0.1 dB is left out" in outcome.err
