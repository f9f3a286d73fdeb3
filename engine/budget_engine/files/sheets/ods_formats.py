"""The number formats of an ods file, in Excel's notation: decimals, exponent, per cent and the words around them."""

from __future__ import annotations

from xml.etree.ElementTree import Element

DATE_FORMAT, TIME_FORMAT = "yyyy-mm-dd", "hh:mm:ss"
"""Given to every date and every time, however the sheet shows it."""

_STYLE = "{urn:oasis:names:tc:opendocument:xmlns:style:1.0}"
_NUMBER = "{urn:oasis:names:tc:opendocument:xmlns:datastyle:1.0}"
_MOST_DECIMALS = 30  # as in Excel


class OdsFormats:
    """The styles of one file."""

    def __init__(self) -> None:
        self._cell_styles: dict[str, Element] = {}
        self._number_styles: dict[str, Element] = {}
        self._known: dict[str, str] = {}

    def add(self, styles: Element) -> None:
        """Takes in the styles under an element."""
        for style in styles.iter():
            name = style.get(f"{_STYLE}name", "")
            if style.get(f"{_STYLE}family") == "table-cell" and name:
                self._cell_styles[name] = style
            elif style.tag.startswith(_NUMBER) and name:
                self._number_styles[name] = style

    def of(self, cell_style: str, value_type: str) -> str:
        """The format of a cell. The type of its value counts first, since a style is optional."""
        if value_type in ("date", "time"):
            return DATE_FORMAT if value_type == "date" else TIME_FORMAT
        if cell_style not in self._known:
            number_style = self._number_style(cell_style)
            self._known[cell_style] = "General" if number_style is None else _format(number_style)
        code = self._known[cell_style]
        return "0%" if value_type == "percentage" and "%" not in code else code

    def _number_style(self, name: str) -> Element | None:
        seen = set()
        while name in self._cell_styles and name not in seen:
            seen.add(name)
            style = self._cell_styles[name]
            own = self._number_styles.get(style.get(f"{_STYLE}data-style-name", ""))
            if own is not None:
                # Of a format with sections, the first is for positive numbers.
                sections = [each.get(f"{_STYLE}apply-style-name", "") for each in own.findall(f"{_STYLE}map")]
                return self._number_styles.get(sections[0], own) if sections else own
            name = style.get(f"{_STYLE}parent-style-name", "")
        return None


def _format(style: Element) -> str:
    kind = style.tag.removeprefix(_NUMBER)
    if kind not in ("number-style", "percentage-style", "currency-style"):
        return "General"
    code = ""
    for part in style:
        tag = part.tag.removeprefix(_NUMBER)
        if tag in ("number", "fraction"):
            code += _digits(part)
        elif tag == "scientific-number":
            code += _digits(part).replace("General", "0") + "E+00"
        elif tag in ("text", "currency-symbol"):
            words = (part.text or "").replace('"', "")
            around_sign = words.split("%", 1) if kind == "percentage-style" else [words]
            code += "%".join(f'"{each}"' if each else "" for each in around_sign)
    code = code or "General"
    return code.replace("General", "0") if kind == "percentage-style" else code


def _digits(number: Element) -> str:
    if f"{_NUMBER}decimal-places" not in number.attrib:
        return "General"
    most = min(int(number.attrib[f"{_NUMBER}decimal-places"]), _MOST_DECIMALS)
    optional = number.get(f"{_NUMBER}decimal-replacement") == ""
    least = min(int(number.get(f"{_NUMBER}min-decimal-places", 0 if optional else most)), most)
    return "0." + "0" * least + "#" * (most - least) if most else "0"
