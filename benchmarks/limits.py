"""How long a refusal takes: past each limit of docs/reference/limits.md, and where input multiplies between the limits.

With `--json`, and perhaps the names of some cases, it prints what became of each. tests/test_limits.py reads that.
"""

import contextlib
import gc
import importlib
import io
import json
import os
import subprocess
import sys
import tempfile
import time
import zipfile
from pathlib import Path

from measuring import report

MEMORY = 1_500_000_000


def file(text, name="b.yaml"):
    Path(name).write_text(f"format: 1\n{text}\n", encoding="utf-8")
    return name


def budget(model="y: x", *, inputs=0, points=(), more="", name="b.yaml"):
    """Has the inputs x, x0, x1 … and, for each count in `points`, one of the axes p0, p1 …"""
    axes = ", ".join(f"p{n}: {{range: {{from: 1, to: 2, points: {count}}}}}" for n, count in enumerate(points))
    sizes = "".join(f"\n  x{n}: {{estimate: 1, standard: 0.1}}" for n in ["", *range(inputs)])
    equations = "".join(f"\n  {line}" for line in model.splitlines())
    return file(f"parameters: {{{axes or 'p0: {value: 1}'}}}\nmodel:{equations}\nquantities:{sizes}\n{more}", name)


def each(pattern, count, between="\n"):
    return between.join(pattern.format(n=n, next=n + 1) for n in range(count))


def nested(pattern, depth, core="x"):
    return nested(pattern, depth - 1, pattern.format(core)) if depth else core


def chain(link, length, last="y: x"):
    """Budgets 0.yaml, 1.yaml …, each of which refers to the next."""
    for n in range(length):
        model, more = link(f"{n + 1}.yaml")
        budget(model, more=more, name=f"{n}.yaml")
    budget(last, name=f"{length}.yaml")
    return "0.yaml"


def using(other):
    return "y: x + U(a.y) + U(b.y) + U(c.y)", f"uses: {{a: {other}, b: {other}, c: {other}}}"


def parameters(count, entry):
    return file(
        "model: {y: x}\nquantities: {x: {standard: 1}}\nparameters:\n" + each("  p{n}: {{" + entry + "}}", count)
    )


def correlated(inputs, points):
    pairs = each("  - {{between: [x{n}, x{next}], r: p0/10}}", inputs - 1)
    return budget(inputs=inputs, points=[points], more=f"correlations:\n{pairs}")


def summed(inputs, results):
    return budget(f"s: {each('x{n}', inputs, '+')}\n" + each("y{n}: s*{next}", results), inputs=inputs)


def many_setups(setups, inputs):
    file("limits: {a: 1}", "t.yaml")
    return budget(f"y: {each('x{n}', inputs, '+')}", inputs=inputs, more="setups:\n" + each("  s{n}: t.yaml", setups))


def archive(megabytes):
    with zipfile.ZipFile("s.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book, book.open("x", "w") as sheet:
        for _ in range(megabytes):
            sheet.write(b" " * 1_000_000)
    return "s.xlsx"


def sparse(name, size):
    with Path(name).open("wb") as empty:
        empty.truncate(size)
    return name


def far_cell():
    import xlsxwriter

    with xlsxwriter.Workbook("s.xlsx", {"in_memory": True}) as book:
        book.add_worksheet().write("XFD1048576", 1)
    return "s.xlsx"


def wide(inputs, points, term="x{n}*p0"):
    return budget(f"y: {each(term, inputs, '+')}", inputs=inputs, points=points)


def bands(over, count):
    return f"  a{over}:\n    over: {over}\n    bands:\n" + each("      {n} to {next}: {next}", count)


def banded(count):
    return budget("y: x*ap0*ap1", points=[2, 2], more=f"limits:\n{bands('p0', count)}\n{bands('p1', count)}")


ALIASES = "a0: &a0 [x, x]\n" + each("a{next}: &a{next} [*a{n}, *a{n}, *a{n}]", 25)
FAN = "y0: x*p0\n" + each("y{next}: x*p0 + U(y{n}, p0=2*p0) + U(y{n}, p0=3*p0)", 18)
OBSERVED = each("  o{n}: {{observations: [1, 2, {n}]}}", 101) + f"\nsimultaneous: [[{each('o{n}', 101, ', ')}]]"
SECOND = "results: {y: {second_order: true}}"

DOUBLED_UNIT = "y0: x*1[km]\n" + each("y{next}: y{n}*y{n}", 60) + "\ny: y60 + 1[m]"
WAITING = each("y{n}: " + nested("sin(1+{})", 38, "y{next}"), 38) + "\ny38: x"
MONTE_CARLO = "--monte-carlo"

# For each case: words that the output must have, and what writes the files and gives the command line.
REFUSED = {
    "file size": ("limit of 2 MB", lambda: ["check", file("#" * 2_000_001)]),
    "nesting": ("40 levels", lambda: ["check", file("model: " + nested("[{}]", 40))]),
    "endless nesting": ("40 levels", lambda: ["check", file("model: " + "[" * 500_000)]),
    "aliases": ("50000 values", lambda: ["check", file(ALIASES)]),
    "values": ("50000 values", lambda: ["eval", file(f"model: [{'1, ' * 50_001}]")]),
    "aliased text": (
        "2000000 characters",
        lambda: ["check", budget(f"y: &f {'x+' * 9000}x\n" + each("y{n}: *f", 5000))],
    ),
    "keys": ("10000 names", lambda: ["eval", budget(more=each("key{n}: 1", 90_000))]),
    "names": ("10000 names", lambda: ["eval", budget(each("y{n}: unknown{n}", 10_000))]),
    "setups times names": ("10000 names", lambda: ["check", many_setups(200, 100)]),
    "digits": ("100 digits", lambda: ["check", budget("y: x*" + "1" * 5000)]),
    "decimal exponent": ("1e300", lambda: ["check", budget("y: x*1e999999999")]),
    "formula length": ("20000 characters", lambda: ["check", budget("y: " + "x+" * 10_000 + "x")]),
    "long formulas": ("50000 operators", lambda: ["check", budget(each("y{n}: " + "x*x+" * 4900 + "{n}", 100))]),
    "formula depth": ("40 levels", lambda: ["check", budget("y: " + nested("({})", 41))]),
    "exponent": ("limit of 1000", lambda: ["check", budget("y: (x^40)^40")]),
    "complex exponent": ("limit of 1000", lambda: ["check", budget("y: " + nested("({})^8", 12, "x+1j"))]),
    "tower": ("no finite value", lambda: ["check", budget("y: x * 9^9^9^9")]),
    "power of a unit": ("limit is 24", lambda: ["check", budget(DOUBLED_UNIT)]),
    "deep powers": ("20000 elements", lambda: ["check", budget("y: " + nested("x^({})", 19), more=SECOND)]),
    "long product": ("20000 elements", lambda: ["check", budget("y: " + each("(x+{n})", 1500, "*"))]),
    "long maximum": ("20000 elements", lambda: ["check", budget(f"y: max({each('x+{n}', 1500, '; ')})")]),
    "second order": (
        "2000000 elements",
        lambda: ["check", budget(f"y: {each('x{n}', 150, '*')}", inputs=150, more=SECOND)],
    ),
    "singularity": ("300000 tries", lambda: ["check", budget("y: x*((p0+x)^999-(1+x)^999)/(p0-1)")]),
    "definitions": ("40 definitions", lambda: ["check", budget(each("y{n}: y{next}", 60) + "\ny60: x")]),
    "deep definitions": ("nested too deeply", lambda: ["check", budget(WAITING)]),
    "extends": ("16 deep", lambda: ["check", chain(lambda other: ("y: x", f"extends: {other}"), 20)]),
    "uses": ("16 deep", lambda: ["check", chain(using, 20)]),
    "uses that fan out": ("100 other points", lambda: ["check", chain(using, 14)]),
    "U that fans out": ("100 other points", lambda: ["check", budget(FAN)]),
    "results times inputs": ("20000 sensitivities", lambda: ["check", summed(200, 200)]),
    "chain of results": ("2000000 elements", lambda: ["check", budget("y0: x\n" + each("y{next}: sin(y{n})", 500))]),
    "simultaneous": ("limit is 100", lambda: ["check", budget(more=OBSERVED)]),
    "correlations": ("limit is 100", lambda: ["check", correlated(101, 2)]),
    "range": ("2 to 2000000", lambda: ["check", budget(points=[10**12])]),
    "many ranges": ("2000000 points", lambda: ["check", budget(points=[2_000_000] * 50)]),
    "axes": ("limit is 32", lambda: ["check", parameters(70, "values: [1]")]),
    "grid": ("limit is 20000000", lambda: ["check", budget(points=[5000, 5000])]),
    "points times inputs": ("limit is 500000000", lambda: ["check", wide(100, [4000, 4000], "x{n}*p0*p1")]),
    "points times terms": (
        "limit is 500000000",
        lambda: ["check", budget(f"y: x+{each('sin(p0*p1+{n})', 500, '+')}", points=[4000, 4000])],
    ),
    "points times pairs": ("limit is 500000000", lambda: ["check", correlated(100, 200_000)]),
    "listed points": ("limit is 200000", lambda: ["eval", budget(points=[200_001])]),
    "listed inputs": ("limit is 1000000", lambda: ["eval", wide(50, [190_000]), "--json"]),
    "listed results": ("limit is 1000000", lambda: ["render", budget(each("y{n}: x*p0", 50), points=[190_000])]),
    "trials": ("to 20000000", lambda: ["eval", budget(), MONTE_CARLO, "20000001"]),
    "trials times points": ("limit is 100000000000", lambda: ["eval", wide(2, [10_000]), MONTE_CARLO, "2e7"]),
    "adaptive trials": ("limit is 100000000000", lambda: ["render", wide(2, [190_000]), MONTE_CARLO, "adaptive"]),
    "trial inputs": ("limit is 1000000", lambda: ["render", wide(20, [190_000]), MONTE_CARLO, "100"]),
    "annex ranges": ("20000 ranges", lambda: ["annex", banded(200)]),
    "workbook points": ("16000 points", lambda: ["render", wide(1, [190_000]), "--xlsx"]),
    "workbook formulas": ("1000000 formulas", lambda: ["render", wide(100, [15_000]), "--xlsx"]),
    "sheet size": ("20 MB", lambda: ["import", sparse("s.xlsx", 20_000_001), "-o", "o.yaml"]),
    "unpacked size": ("100 MB", lambda: ["import", archive(101), "-o", "o.yaml"]),
    "sheet cells": ("2000000 cells", lambda: ["import", far_cell(), "-o", "o.yaml"]),
    "Touchstone size": ("100 MB", lambda: ["measure", "reflection_292", sparse("d.s1p", 100_000_001)]),
}
FINISHED = {
    "hidden exponent": ("has no value", lambda: ["check", budget("y: x*" + nested("({})^(9999*x/x)", 3, "9"))]),
    "exponent in per cent": ("has no value", lambda: ["check", budget("y: x*" + nested("({})^999900 %", 3, "9"))]),
    "exponent of many digits": ("0 errors", lambda: ["check", budget("y: (12*x)^0.123456789")]),
    "complex powers": ("0 errors", lambda: ["check", budget("y: " + nested("({})^8", 3, "x+1j"))]),
    "complex tower": ("0 errors", lambda: ["check", budget("y: " + nested("({})^(x+1j)", 8, "x+1j"))]),
    "fixed parameters": ("0 errors", lambda: ["check", parameters(70, "value: 1")]),
    "threads": ("Monte Carlo", lambda: ["eval", budget(), MONTE_CARLO, "1e6", "--threads", "100000"]),
}
CASES = REFUSED | FINISHED


def attempt(name):
    from budget_cli.main import main

    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        words, prepare = CASES[name]
        arguments, printed, start = prepare(), io.StringIO(), time.process_time()
        with contextlib.redirect_stdout(printed), contextlib.redirect_stderr(printed):
            try:
                main(arguments)
            except SystemExit as stop:
                status = stop.code or 0
        seconds = time.process_time() - start
    expected = {"status": 2 if name in REFUSED else 0, "words": words}
    return {"status": status, "message": printed.getvalue()[:5000], "seconds": seconds, "expected": expected}


def capped(names):
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # each of its threads reserves memory
    if sys.platform == "linux":
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
    gc.set_threshold(200_000, 20, 20)  # as budget_cli.main.start does
    for module in ("budget_cli.main", "budget_engine.budget"):
        importlib.import_module(module)
    return {name: attempt(name) for name in names}


def seconds_of(name):
    """In a process of its own, so that no other case has filled a cache."""
    done = subprocess.run([sys.executable, __file__, "--json", name], check=True, capture_output=True, timeout=120)
    outcome = json.loads(done.stdout)[name]
    assert outcome["status"] == 2 and outcome["expected"]["words"] in outcome["message"], outcome
    return outcome["seconds"]


if __name__ == "__main__":
    if "--json" in sys.argv:
        print(json.dumps(capped(sys.argv[2:] or CASES)))
    else:
        times = {name: seconds_of(name) for name in REFUSED}
        best = {name: min(times[name], seconds_of(name)) for name in sorted(times, key=times.get)[-5:]}
        slowest = max(times := times | best, key=times.get)
        report(f"Slowest of {len(times)} refusals after start-up ({slowest})", times[slowest], "s", most=2)
