"""Tokens written out by hand from [MS-XLS] 2.5.198."""

import pytest

from budget_engine.files.sheets.formula_book import UNDECODED
from budget_engine.files.sheets.xls_formulas import Directory, Source, Tokens, decoded


@pytest.mark.parametrize(
    ("code", "formula"),
    [
        ("1e0100 1e0200 1e0300 04 04", "=1-(2-3)"),
        ("1e0200 1e0300 07 13", "=-(2^3)"),
        ("4c ffff ffc0", "=B4"),
        ("25 0000 0100 0080 ff80", "=1:2"),
        ("2d 0000 ffff 0040 00c0 19100000", "=SUM(C$1:C4)"),
        ("5a 0100 0000 0000", "='[1]Ref 1'!$A$1"),
        ("5a 0200 0000 0000", "=#REF!"),
        ("59 0100 0100 0000", "=[1]!drift"),
        ("59 0000 0100 0000", "=Data!k"),
        ("43 0000 0000", UNDECODED),
        ("1e0100 1e0200", UNDECODED),
        ("1e0100 41 ff7f", UNDECODED),
        ("1f 0000", UNDECODED),
    ],
)
def test_tokens_in_c5(code, formula):
    own = Source(0, ["Data"], ["k"])
    sources = [own, Source(1, ["Ref 1"], ["drift"])]
    directory = Directory(own, sources, [(0, 0, 0), (1, 0, 0), (0, 0xFFFF, 0xFFFF)], [1])
    assert decoded(Tokens(bytes.fromhex(code), b""), directory, (4, 2)) == formula
