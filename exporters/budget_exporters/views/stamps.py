"""What every document says about its own origin."""

from __future__ import annotations

from collections.abc import Sequence

from budget_engine.diff.export_stamp import mark, origin
from budget_engine.language import Language
from budget_engine.model.definition import Definition


def stamp(definitions: Sequence[Definition]) -> str:
    """`Budget Engine 1.0.0, reflection_n.yaml [fingerprint], git 1a2b3c4 + uncommitted changes`."""
    made = origin(definitions)
    git = made["revision"] and f"git {made['revision']}{' + uncommitted changes' if made['uncommitted'] else ''}"
    return ", ".join([f"Budget Engine {made['version']}", *map(mark, definitions), *[str(git)] * bool(git)])


def draft_banner(say: Language) -> str:
    return say("Entwurf: enthält Beispielwerte", "Draft: rests on example figures")
