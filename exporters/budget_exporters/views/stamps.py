"""What every document says about its own origin."""

from __future__ import annotations

from collections.abc import Sequence

from budget_engine.model.definition import Definition
from budget_engine.version import __version__
from budget_exporters.document import Language


def stamp(definitions: Sequence[Definition]) -> str:
    return f"Budget Engine {__version__}, {', '.join(definition.path.name for definition in definitions)}"


def draft_banner(say: Language) -> str:
    return say("Entwurf: enthält Beispielwerte", "Draft: rests on example figures")
