"""The GUM (JCGM 100), clause by clause: from the input quantities to the stated U.

`type_a`, `type_b`, `linear`, `coverage`, `rounding` and `stated_uncertainty` hold one function for each clause. Such a
function takes expressions and returns one, so the same formula becomes a NumPy array and an Excel cell.
`input_quantities` and `propagate` apply them to a budget.

In the examples, `figures(…)` and `readings(…)` make expressions of numbers, and `shown(…)` works an expression out to
four digits. They come from tests/test_doctests.py.
"""
