"""The text of an imported file."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import yaml

_COMMENTS = {
    "model": "A linear model has the sheet's sensitivities, and holds at the sheet's operating point only.\n"
    "# Replace such a model with the real equation.",
    "quantities": "One entry for each row. `source` names the cells that the figures come from.",
    "results": "The coverage factor is the sheet's, or 2 where it gives none.",
    "limits": "To use these limits, name this file under `setups` in a budget, and a limit as a quantity's size.",
}
_Dumper: Any = getattr(yaml, "CSafeDumper", yaml.SafeDumper)


class _Plain(_Dumper):  # type: ignore[misc]
    """Without aliases, and with a list of numbers or names on one line."""

    def ignore_aliases(self, data: object) -> bool:
        return True

    def one_line(self, items: list[Any]) -> Any:
        flat = not any(isinstance(item, dict) for item in items)
        return self.represent_sequence("tag:yaml.org,2002:seq", items, flow_style=flat)


_Plain.add_representer(list, _Plain.one_line)


def dumped(content: Mapping[str, Any]) -> str:
    parts = ["# Imported from a spreadsheet. Compare it with the sheet before you rely on it.\n"]
    for key, value in content.items():
        if not value:
            continue
        if key in _COMMENTS and (key != "limits" or "model" not in content):
            parts.append(f"\n# {_COMMENTS[key]}\n")
        elif isinstance(value, dict | list):
            parts.append("\n")
        parts.append(yaml.dump({key: value}, Dumper=_Plain, allow_unicode=True, sort_keys=False, width=10**9))
    return "".join(parts)
