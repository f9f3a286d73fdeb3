"""Names for cells, which Excel accepts whatever a budget calls its quantities.

The rules are those of [MS-XLSB] 2.5.166. A name must not look like a cell, in either notation, nor like a truth value,
and letter case does not tell two names apart. German Excel writes Z1S1 for R1C1, so those letters are avoided too.
"""

from __future__ import annotations

import re
import unicodedata

_LONGEST = 32
_LIKE_A_CELL = re.compile(r"[a-z]{0,3}\d|(r|c|rc|z|s|zs)$", re.IGNORECASE)
_BUILT_IN = re.compile(
    r"(true|false|wahr|falsch|print_area|print_titles|druckbereich|drucktitel|criteria|suchkriterien|database|datenbank"
    r"|extract|zielbereich|consolidate_area|sheet_title|recorder|data_form|auto_\w+)$",
    re.IGNORECASE,
)
_SPELLED = {
    "∂": "d",
    "ä": "ae",
    "ö": "oe",
    "ü": "ue",
    "ß": "ss",
    "|": "_abs_",
    "·": "",
    "%": "share_",
    "?": "undefined_",
}


class DefinedNames:
    """The names of one sheet. `targets` gives the cells that each stands for."""

    def __init__(self) -> None:
        self.targets: dict[str, str] = {}
        self._names: dict[str, str] = {}
        self._taken: set[str] = set()

    def of(self, target: str, wanted: str) -> str:
        """The name of a cell or range. It is made from `wanted` when first asked for."""
        if target not in self._names:
            name = stem = legal_name(wanted)
            count = 1
            while name.lower() in self._taken:
                count += 1
                name = f"{stem}_{count}"
            self._taken.add(name.lower())
            self._names[target], self.targets[name] = name, target
        return self._names[target]


def legal_name(wanted: str) -> str:
    """ASCII letters, digits and underscores. A leading underscore sets off what Excel would take for something else.

    >>> [legal_name(wanted) for wanted in ("u(Γ_M)", "f", "f1", "R", "sensor.eta")]
    ['u_Gamma_M', 'f', '_f1', '_R', 'sensor_eta']
    """
    spelled = "".join(map(_in_ascii, wanted))
    name = "_".join(re.findall("[A-Za-z0-9]+", spelled))[:_LONGEST] or "x"
    if _LIKE_A_CELL.match(name) or _BUILT_IN.match(name):
        return f"_{name}"
    return name


def _in_ascii(character: str) -> str:
    greek = re.match(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(character, ""))
    if greek:
        return greek[2].lower() if greek[1] == "SMALL" else greek[2].title()
    return _SPELLED.get(character, unicodedata.normalize("NFKD", character)[0])
