"""Random budgets in random layouts, under headings that mean nothing. The totals are worked out here, by hand."""

import math
import random
import re
from pathlib import Path

import openpyxl
import pytest
from openpyxl.utils import get_column_letter
from openpyxl.workbook.defined_name import DefinedName
from pytest import approx

import budget_engine
from budget_engine.legacy.convert import convert

DIVISORS = [
    (1, 1),
    (2, 2),
    ("=SQRT(3)", 3**0.5),
    ("=6^0.5", 6**0.5),
    (1.73, 1.73),
    ("=2*SQRT(3)", 12**0.5),
    (2.26, 2.26),
]
CONTRIBUTIONS = [
    "{a}/{d}*{c}",
    "{c}*{a}/{d}",
    "ABS({c})*({a}/{d})",
    'IF({a}="","",{a}*{c}/{d})',
    "IFERROR(PRODUCT({a},{c},1/{d}),0)",
    "CHOOSE(2,0,{a}/{d})*{c}",
]
SQUARES = ["{0}^2", "POWER({0},2)", "{0}*{0}", "SUMSQ({0})"]
ROOTS = ["SQRT({0})", "({0})^0.5", "POWER({0},1/2)"]


class Table:
    """Lines and fields, which are rows and columns or the other way round."""

    def __init__(self, sheet, chance, corner):
        self.sheet, self.corner, self.turned = sheet, corner, chance.random() < 0.3
        self.fields = chance.sample(["a", "d", "c", "contribution", "square", "noise"], 6)

    def name(self, line, field):
        position = (line, 0 if field == "label" else 1 + self.fields.index(field))
        row, column = position[::-1] if self.turned else position
        return f"{get_column_letter(self.corner[1] + column)}{self.corner[0] + row}"

    def put(self, line, field, content):
        self.sheet[self.name(line, field)] = content
        return f"'{self.sheet.title}'!{self.name(line, field)}"

    def span(self, field, count):
        return f"'{self.sheet.title}'!{self.name(1, field)}:{self.name(count, field)}"


def word(chance):
    return "".join(chance.choices("bgjlqvxz", k=7))


def add_budget(book, chance, sheet, corner):
    """Gives its u, and the U that it states if it does."""
    table, count = Table(sheet, chance, corner), chance.randint(2, 8)
    contribution, square = chance.choice(CONTRIBUTIONS), chance.choice(SQUARES)
    for field in table.fields:
        table.put(0, field, word(chance))
    terms, cells = [], []
    for line in range(1, count + 1):
        size, (typed, divisor) = 10 ** chance.uniform(-6, 3), chance.choice(DIVISORS)
        sensitivity = chance.choice([1, -1, 2, chance.uniform(-50, 50)])
        terms.append(size / divisor * sensitivity)
        table.put(line, "label", word(chance))
        table.put(line, "noise", chance.random())
        a, d, c = (table.put(line, *pair) for pair in (("a", size), ("d", typed), ("c", sensitivity)))
        if chance.random() < 0.2:
            name = word(chance)
            book.defined_names[name] = DefinedName(name, attr_text=re.sub(r"!([A-Z]+)", r"!$\1$", a))
            a = name
        cells.append(table.put(line, "contribution", "=" + contribution.format(a=a, d=d, c=c)))
        table.put(line, "square", "=" + square.format(cells[-1]))
    sizes, divisors, slopes, contributions, squares = (
        table.span(field, count) for field in ("a", "d", "c", "contribution", "square")
    )
    variance = chance.choice(
        [
            f"SUMSQ({contributions})",
            f"SUM({squares})",
            "+".join(square.format(cell) for cell in cells),
            f"SUMPRODUCT({contributions},{contributions})",
            f"SUMPRODUCT(({sizes}/{divisors}*{slopes})^2)",
            f"SQRT(SUMSQ({','.join(cells[:-1])}))^2+{cells[-1]}^2",
        ]
    )
    if chance.random() < 0.3:
        variance = table.put(count + 2, "square", f"={variance}")
    root, u, k = chance.choice(ROOTS).format(variance), math.hypot(*terms), chance.choice([None, 2, 3, 1.96])
    if k is None or chance.random() < 0.7:
        root = table.put(count + 3, "contribution", f"={root}")
    if k is None:
        return u, None
    factor = chance.choice([k, table.put(count + 4, "contribution", k)])
    expanded = table.put(count + 5, "contribution", chance.choice([f"={factor}*{root}", f"={root}*{factor}"]))
    floor = float(f"{k * u * chance.choice([0.5, 3]):.2g}")
    table.put(count + 6, "contribution", f"=MAX({expanded},{floor:.17f})")
    return u, (k * u, floor)


@pytest.mark.parametrize(
    "seed", [seed if seed < 20 else pytest.param(seed, marks=pytest.mark.thorough) for seed in range(200)]
)
def test_every_total_comes_back(tmp_path, seed):
    chance, book = random.Random(seed), openpyxl.Workbook()
    sheets = [book.active, book.create_sheet(word(chance) + " 2")]
    corners = chance.sample([(1, 1), (3, 20), (22, 2), (21, 19)], chance.randint(1, 3))
    budgets = [add_budget(book, chance, chance.choice(sheets), corner) for corner in corners]
    book.save(tmp_path / "old.xlsx")

    done = convert(tmp_path / "old.xlsx", Path("new.yaml"))
    assert [str(remark) for remark in done.remarks] == []
    (tmp_path / "new.yaml").write_text(done.files[Path("new.yaml")], encoding="utf-8")
    results = sorted(budget_engine.load(tmp_path / "new.yaml").evaluate().values(), key=lambda result: result.u)
    assert [result.u for result in results] == approx(sorted(u for u, _ in budgets), rel=1e-9, abs=0)
    for result, (_, stated) in zip(results, sorted(budgets, key=lambda budget: budget[0]), strict=True):
        if stated:
            assert float(result.U) == approx(stated[0], rel=1e-9, abs=0)
            assert max(stated) * (1 - 1e-9) <= result.stated <= max(stated) * 1.1
