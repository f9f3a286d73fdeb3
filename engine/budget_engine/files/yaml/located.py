"""YAML as a tree in which every value keeps its place and its typed text.

Nothing is converted here: `No`, `1.10` and `0123` stay the text that was typed.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import yaml

from budget_engine import caps
from budget_engine.errors import BudgetEngineError, Place, Problems, refusal

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
# YAML forbids control characters, yet pasted text has them. They cross the parser as private-use characters.
_CONTROLS = [*range(1, 9), 11, 12, *range(14, 32), *range(127, 160), 0x2028, 0x2029]
_HIDE = {code: 0xF0000 + code for code in _CONTROLS}
_RESTORE = {hidden: code for code, hidden in _HIDE.items()}


@dataclass
class Node:
    """A scalar (`text`), a list (`items`) or a mapping (`entries`).

    `damaged` marks a node whose error is already on record: reading it abandons the work without a second message.
    `incomplete` marks a mapping with a mistyped or missing key, so that what it lacks is not reported again.
    """

    place: Place
    text: str | None = None
    items: list[Node] | None = None
    entries: dict[str, Node] | None = None
    keys: dict[str, Place] = field(default_factory=dict)
    damaged: bool = False
    incomplete: bool = False
    size: int = 1
    height: int = 1
    characters: int = 0

    def scalar(self) -> str:
        if self.damaged or self.text is None:
            raise BudgetEngineError
        return self.text

    def sequence(self) -> list[Node]:
        if self.damaged or self.items is None:
            raise BudgetEngineError
        return self.items

    def mapping(self) -> dict[str, Node]:
        if self.damaged:
            raise BudgetEngineError
        return self.entries or {}

    def get(self, key: str) -> Node | None:
        return self.mapping().get(key)

    def __getitem__(self, key: str) -> Node:
        """A key that the schema requires."""
        if key not in self.mapping():
            raise BudgetEngineError
        return self.mapping()[key]

    def plain(self) -> object:
        if self.items is not None:
            return [item.plain() for item in self.items]
        if self.entries is not None:
            return {key: node.plain() for key, node in self.entries.items()}
        return self.text


def parse_yaml(text: str, name: str, problems: Problems) -> Node:
    """The tree of one YAML document. Faults that leave the rest readable go to `problems`."""
    composer = _Composer(text, name, problems)
    try:
        return composer.document()
    except yaml.YAMLError as error:
        raise composer.explained(error) from None


def scalar_extents(text: str) -> Iterator[tuple[tuple[int, int], tuple[int, int], str, bool]]:
    """For each key and value of sound YAML: its first and last line and column, its style, and if it is in brackets."""
    depth = 0
    for token in yaml.scan(text.translate(_HIDE), Loader=_LOADER):
        if isinstance(token, yaml.FlowMappingStartToken | yaml.FlowSequenceStartToken):
            depth += 1
        elif isinstance(token, yaml.FlowMappingEndToken | yaml.FlowSequenceEndToken):
            depth -= 1
        elif isinstance(token, yaml.ScalarToken):
            start, end = token.start_mark, token.end_mark
            yield (start.line, start.column), (end.line, end.column), token.style or "", depth > 0


def _restored(text: str) -> str:
    return text if text.isascii() else text.translate(_RESTORE)


class _Composer:
    def __init__(self, text: str, name: str, problems: Problems) -> None:
        self.name, self.problems = name, problems
        self.lines = text.split("\n")
        self.events: Iterator[yaml.Event] = yaml.parse(text.translate(_HIDE), Loader=_LOADER)
        self.anchors: dict[str, Node] = {}
        self.count = self.characters = 0

    def document(self) -> Node:
        roots = []
        for event in self.events:
            if isinstance(event, yaml.NodeEvent):
                roots.append(self.node(event, 1))
        roots = [root for root in roots if root.plain() is not None]
        if not roots:
            raise refusal("the file is empty", Place(self.name), "Start it with the line `format: 1`.")
        if len(roots) > 1:
            raise refusal("a second document starts here", roots[1].place, "Remove the `---` line above.")
        return roots[0]

    def place(self, line: int, column: int = 0) -> Place:
        line = min(line, len(self.lines) - 1)
        return Place(self.name, line + 1, column, self.lines[line])

    def node(self, event: yaml.Event, depth: int) -> Node:
        assert event.start_mark is not None and isinstance(event, yaml.NodeEvent)
        place = self.place(event.start_mark.line, event.start_mark.column)
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise refusal(f"*{event.anchor} refers to nothing", place, "Put text that starts with * in quotes.")
            node = self.anchors[event.anchor]
            self.spend(node.size, node.characters, depth + node.height, place)
            return node
        characters = self.characters
        self.spend(1, len(getattr(event, "value", "")), depth, place)
        before = self.count
        if getattr(event, "tag", None):
            raise refusal("YAML tags are not read", place, "Put text that starts with ! in quotes.")
        if isinstance(event, yaml.ScalarEvent):
            node = Node(place, _restored(event.value) if event.value or event.style else None)
        else:
            is_list = isinstance(event, yaml.SequenceStartEvent)
            children = self.children(depth, is_list)
            node = Node(place, items=children) if is_list else self.paired(children, place)
            node.height += max((child.height for child in children), default=0)
            if getattr(event, "flow_style", False):
                node.damaged = self.split_decimal(children)
        node.size += self.count - before
        node.characters = self.characters - characters
        if event.anchor:
            self.anchors[event.anchor] = node
        return node

    def spend(self, nodes: int, characters: int, depth: int, place: Place) -> None:
        self.count += nodes
        self.characters += characters
        if self.characters > caps.YAML_CHARACTERS:
            cause = f"the file holds more than {caps.YAML_CHARACTERS} characters, aliases expanded"
            raise refusal(cause, place, "Split it.")
        if depth > caps.YAML_DEPTH:
            raise refusal(f"the file is nested deeper than {caps.YAML_DEPTH} levels", place, "Flatten it.")
        if self.count > caps.YAML_NODES:
            raise refusal(f"the file holds more than {caps.YAML_NODES} values, aliases expanded", place, "Split it.")

    def children(self, depth: int, is_list: bool) -> list[Node]:
        children = []
        while not isinstance(event := next(self.events), yaml.CollectionEndEvent):
            children.append(self.node(event, depth + 1))
            if not is_list and len(children) > 2 * caps.YAML_KEYS:
                cause = f"more than {caps.YAML_KEYS} names stand under one heading"
                raise refusal(cause, children[-1].place, "Split the file.")
        return children

    def paired(self, children: list[Node], place: Place) -> Node:
        entries: dict[str, Node] = {}
        node = Node(place, entries=entries)
        for key, value in zip(children[::2], children[1::2], strict=True):
            if key.text is None:
                self.problems.add("a name is expected before the colon", key.place, "Write `name: value`.")
                node.incomplete = True
            elif key.text in entries:
                first = node.keys[key.text].line
                cause = f"{key.text} is given twice, on lines {first} and {key.place.line}"
                self.problems.add(cause, key.place, "Keep one of them, or rename the other.")
            else:
                entries[key.text], node.keys[key.text] = value, key.place
        return node

    def split_decimal(self, children: list[Node]) -> bool:
        """Within brackets a comma separates, so `[0,003]` would be the two numbers 0 and 3."""
        for child in children:
            start, line = child.place.column, child.place.excerpt
            if child.text and start > 1 and re.fullmatch(r"[0-9],[0-9]", line[start - 2 : start + 1]):
                self.problems.add(
                    "within [ ] or { } a comma between digits may be a decimal comma or a separator",
                    child.place,
                    'Write decimals with a point (0.003) or in quotes ("0,003"), and put a space after a separator.',
                )
                return True
        return False

    def explained(self, error: yaml.YAMLError) -> BudgetEngineError:
        mark = getattr(error, "problem_mark", None)
        if mark is None:
            return refusal("the file holds a character that YAML forbids", Place(self.name), "Save it as plain text.")
        start = getattr(error, "context_mark", None) or mark
        for place in (self.place(mark.line), self.place(start.line)):
            if re.match(r" *\t", place.excerpt):
                return refusal("a tab is used for indentation", place, "Indent with spaces, two for each level.")
            if band := re.match(r"\s*>=?\s*([^:]+):(.*)", place.excerpt):
                fix = f'Write `above {band[1]}:{band[2]}`, or use quotes: `">{band[1]}":{band[2]}`.'
                return refusal("YAML cannot start a line with >", place, fix)
        problem = str(getattr(error, "problem", ""))
        if "nesting depth" in problem:  # LibYAML looks ahead, and has a limit of its own
            return refusal(
                f"the file is nested deeper than {caps.YAML_DEPTH} levels", self.place(mark.line), "Flatten it."
            )
        unfinished = "end of stream" in problem or "expected ':'" in problem or "expected ','" in problem
        place = self.place(start.line if unfinished else mark.line)
        if "mapping values" in problem:
            fix = "Put text that holds a colon in quotes, and check that this line is indented like its neighbours."
        elif unfinished:
            fix = "Close each bracket and quote, and write entries as `name: value`, with a space after the colon."
        else:
            fix = "Indent the line like its neighbours, and put text that starts with a sign such as | % @ - in quotes."
        return refusal(f"this is not valid YAML ({problem})", place, fix)
