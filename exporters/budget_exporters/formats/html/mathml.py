"""Formulas as MathML Core. Browsers break no line inside a formula, so a long one is cut into several."""

from __future__ import annotations

import re
from html import escape, unescape

from markupsafe import Markup

from budget_engine.formulas.expression import COMPARISONS, Expr, Num, Op, Ref
from budget_engine.formulas.function_record import BARS, RADICAL
from budget_engine.language import Language
from budget_exporters.document import Typeset
from budget_exporters.notation import ATOM, POWER, PRODUCT, SUM, Written, digits, is_negative, printed_name, runs

_BREAK = "\0"  # between two pieces; `runs` keeps it out of a user's text
_WIDEST = 36  # characters that may stand in one piece
_TOKEN = re.compile(r"[^\W\d]\w*|\d+(?:[.,]\d+)?(?:e[-+]?\d+)?|\S")


def mathml(formula: Typeset, say: Language) -> Markup:
    text = (_operator(formula.lead) if formula.lead else "") + _Writer(say, formula)(formula.expr)
    return Markup("<wbr>".join(f"<math>{piece}</math>" for piece in text.split(_BREAK)))


def _operator(sign: str) -> str:
    """Marked as infix, so that it keeps its spacing at the start of a piece."""
    return f'<mo form="infix">{escape(sign)}</mo>'


def _row(text: str) -> str:
    return f"<mrow>{text.replace(_BREAK, '')}</mrow>"


def _long(text: str) -> bool:
    return len(unescape(re.sub("<[^>]*>", "", text))) > _WIDEST


def _fenced(text: str, left: str = "(", right: str = ")") -> str:
    long = _long(text)
    stretchy = str("<mfrac>" in text and not long).lower()
    sign = '<mo stretchy="{}" lspace="0" rspace="0">{}</mo>'.format
    fenced = sign(stretchy, left) + text + sign(stretchy, right)
    return fenced if long else _row(fenced)


def _token(text: str) -> str:
    if text[0].isdecimal():
        mantissa, _, exponent = text.partition("e")
        if not exponent:
            return f"<mn>{text}</mn>"
        power = f"<msup><mn>10</mn><mn>{str(int(exponent)).replace('-', '−')}</mn></msup>"
        return power if mantissa == "1" else _row(f"<mn>{mantissa}</mn><mo>×</mo>{power}")
    if text[0].isalpha() or text[0] in "_∂":
        return f"<mi>{escape(text)}</mi>"
    return f'<mo stretchy="false" lspace="0" rspace="0">{escape(text.replace("-", "−"))}</mo>'


def _symbol(label: str) -> str:
    """A name with its subscript, or a step of the engine such as u(Γ_X) or ∂Γ_X/∂D."""
    if derivative := re.fullmatch(r"(∂[^/]+)/(∂[^/]+)", label[1:-1] if label.startswith("(∂") else label):
        return f"<mfrac>{_symbol(derivative[1])}{_symbol(derivative[2])}</mfrac>"
    tokens: list[str] = []
    for piece, low in runs(label):
        if low:
            tokens.append(f"<msub>{tokens.pop() if tokens else _row('')}<mtext>{escape(piece)}</mtext></msub>")
        else:
            tokens += map(_token, _TOKEN.findall(piece))
    return _row("".join(tokens))


class _Writer:
    def __init__(self, say: Language, formula: Typeset) -> None:
        self.say, self.name = say, formula.name

    def __call__(self, expr: Expr, least: int = 0) -> str:
        text, strength = self.node(expr)
        return text if strength >= least else _fenced(text)

    def node(self, expr: Expr) -> tuple[str, int]:
        if is_negative(expr):
            return f'<mo form="prefix">−</mo>{self(-expr, PRODUCT)}', SUM
        if isinstance(expr, Ref):
            label = self.name(expr.name)
            strength = SUM if label.startswith("-") else POWER if re.match(r"\(?∂|[\d.,]+e", label) else ATOM
            return _symbol(label), strength
        if isinstance(expr, Num):
            number = _token(self.say.number(digits(expr)))
            if expr.unit:
                return f"{number}<mtext>\u00a0{escape(expr.unit.replace('*', '·'))}</mtext>", SUM
            return number, PRODUCT if "<msup>" in number else ATOM
        assert isinstance(expr, Op)
        if expr.name == "+":
            rest = (
                _operator("−") + self(-term, PRODUCT) if is_negative(term) else _operator("+") + self(term, SUM)
                for term in expr.args[1:]
            )
            return _BREAK.join([self(expr.args[0]), *rest]), SUM
        if expr.name in ("*", "inv"):
            return self.quotient(expr.args if expr.name == "*" else (expr,)), PRODUCT
        if expr.name == "^":
            base, exponent = self(expr.args[0], ATOM), self(expr.args[1])
            if _long(exponent):
                return base + _operator("^") + _fenced(exponent), POWER
            # Of a base that may break, only the closing bracket carries the exponent.
            start = base.rfind("<mo stretchy") if _BREAK in base and base.endswith("</mo>") else 0
            return f"{base[:start]}<msup>{_row(base[start:])}{_row(exponent)}</msup>", POWER
        if expr.name in ("=", *COMPARISONS):
            sign = {"<=": "≤", ">=": "≥", "==": "="}.get(expr.name, expr.name)
            return self(expr.args[0]) + _operator(sign) + self(expr.args[1]), 0
        return self.function(expr), ATOM

    def quotient(self, factors: tuple[Expr, ...]) -> str:
        below = [f.args[0] for f in factors if isinstance(f, Op) and f.name == "inv"]
        above = [f for f in factors if not (isinstance(f, Op) and f.name == "inv")]
        if not below:
            return self.product(above)
        top, bottom = (self(side[0]) if len(side) == 1 else self.product(side) for side in (above, below))
        if _long(top) or _long(bottom):
            divisor = self(below[0], POWER) if len(below) == 1 else _fenced(bottom)
            return self.product(above) + _BREAK + _operator("/") + divisor
        return f"<mfrac>{_row(top)}{_row(bottom)}</mfrac>"

    def product(self, factors: list[Expr]) -> str:
        parts = [self(factor, PRODUCT) for factor in factors] or ["<mn>1</mn>"]
        return (_BREAK * _long("".join(parts)) + _operator("·")).join(parts)

    def function(self, expr: Op) -> str:
        if not expr.args:
            return f"<mi>{escape(Written(self.say, self.name)(expr))}</mi>"
        inner = f"<mo>{self.say(';', ',')}</mo>{_BREAK}".join(map(self, expr.args))
        name = printed_name(expr)
        if name == BARS:
            return _fenced(inner, "|", "|")
        if name == RADICAL and not _long(inner):
            return f"<msqrt>{_row(inner)}</msqrt>"
        return f"<mi>{escape(name)}</mi>{_fenced(inner)}"
