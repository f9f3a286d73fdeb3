"""Whatever is typed into a workbook, it is imported with agreeing totals, or has a finding, or is refused."""

import random
from pathlib import Path

import openpyxl
import pytest

from budget_engine.errors import BudgetEngineError
from budget_engine.legacy.convert import convert

SHEETS = sorted((Path(__file__).parent / "sheets").glob("*.xlsx"))
CONTENTS = [
    0,
    -1,
    2,
    1e200,
    1e-200,
    0.5,
    True,
    None,
    "",
    "mV",
    "%",
    "dB",
    "°C",
    "dBm",
    "u",
    "k",
    "normal",
    "1: {",
    "#N/A",
]
FORMULAS = """={a} =-{a} ={a}*{b} ={a}/{b} ={a}+{b} ={a}-{b} ={a}^{b} ={a}^2 =2*{a} ={a}*{a} ={a}/{a} =0*{a} =ABS({a})
=SQRT({a}) =SQRT({a}^2+{b}^2) =SQRT({a}^2-{b}^2) =SQRT(SUMSQ({a}:{b})) =SQRT(SUM({a}:{b})) =2*SQRT(SUMSQ({a},{b},1))
=SQRT({a}^2+{b}^2+2*{a}*{b}) =MAX({a},{b}) =MAX({a}:{b}) =ROUND({a},2) =ROUNDUP({a},{b}) =CEILING({a},{b})
=ROUND({a},400)
=STDEV({a}:{b}) =AVERAGE({a}:{b}) =TINV(0.05,{a})*{b} =TINV({a},{b}) ={a}^4/({b}^4/3) =IF({a}>{b},{a},{b}) ={a}&{b}
=FOO({a}) =SUM() =SQRT( =VLOOKUP({a},{a}:{b},2) =OFFSET({a},{b},0) =INDIRECT({a}) =2*{a}+{b} =1/{a}""".split()  # noqa: SIM905


@pytest.mark.parametrize(
    "seed", [seed if seed < 17 else pytest.param(seed, marks=pytest.mark.thorough) for seed in range(340)]
)
def test_no_traceback(tmp_path, seed):
    chance, book = random.Random(seed), openpyxl.load_workbook(SHEETS[seed % len(SHEETS)])
    sheet = book.worksheets[0]
    cells = [cell.coordinate for row in sheet.iter_rows() for cell in row]
    figures = [name for name in cells if sheet[name].data_type in "nf" and sheet[name].value is not None]
    totals = [name for name in figures if "SQRT(S" in str(sheet[name].value)] or figures
    for step in range(chance.randint(1, 5)):
        formula = chance.choice(FORMULAS).format(a=chance.choice(totals), b=chance.choice(figures))
        if chance.random() < 0.6:
            sheet[f"K{step + 1}"], sheet[f"J{step + 1}"] = formula, chance.choice(["Uncertainty", "x"])
            totals.append(f"K{step + 1}")
        else:
            sheet[chance.choice(cells)] = chance.choice([formula, *chance.sample(CONTENTS, 2)])
    book.save(tmp_path / "old.xlsx")
    try:
        done = convert(tmp_path / "old.xlsx", Path("new.yaml"))
    except BudgetEngineError as error:
        assert error.problems
    else:
        assert done.findings or all(each.agrees for total in done.totals for each in total.comparisons)
