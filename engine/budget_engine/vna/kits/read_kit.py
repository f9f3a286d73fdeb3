"""Reads a calibration kit: what each standard's S-parameters are over frequency, and how well they are known."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray

from budget_engine.array_types import Array, Complex
from budget_engine.errors import BudgetEngineError, Place, Problem, Problems, refusal, shortened, suggestion, warning
from budget_engine.files.yaml.fields import Fields, Text, read_path
from budget_engine.files.yaml.located import Node
from budget_engine.files.yaml.schema import read_yaml, validate
from budget_engine.formulas.units import HERTZ, parse_unit
from budget_engine.model.ranges import Interval, number_with_unit, written, written_interval
from budget_engine.vna.banded_figures import read_frequencies, strictly_in
from budget_engine.vna.kits.data_standard import Characterised, read_characterised
from budget_engine.vna.kits.offset_line import TWO_PORTS, OffsetLine
from budget_engine.vna.kits.uncertainty import Uncertainty, read_uncertainty
from budget_engine.vna.shared_frequencies import positions

_LIGHT = 299_792_458.0
_OHMS = "Ω", "50 Ω"
_OFFSET = {
    "offset_delay": ("s", "29.243 ps"),
    "offset_length": ("m", "8.767 mm"),
    "offset_loss": ("Ω/s", "2.2 GΩ/s"),
    "offset_impedance": _OHMS,
}
_TERMINATIONS = {
    "open": {
        "C0": ("F", "49.4e-15 F` or `49.4 fF"),
        "C1": ("F/Hz", "-310e-27 F/Hz` or `-0.310 fF/GHz"),
        "C2": ("F/Hz^2", "23.2e-36 F/Hz^2` or `0.0232 fF/GHz^2"),
        "C3": ("F/Hz^3", "-0.16e-45 F/Hz^3` or `-0.00016 fF/GHz^3"),
    },
    "short": {
        "L0": ("H", "2.08e-12 H` or `2.08 pH"),
        "L1": ("H/Hz", "-109e-24 H/Hz` or `-0.109 pH/GHz"),
        "L2": ("H/Hz^2", "2.17e-33 H/Hz^2` or `0.00217 pH/GHz^2"),
        "L3": ("H/Hz^3", "-0.01e-42 H/Hz^3` or `-0.00001 pH/GHz^3"),
    },
    "load": {"resistance": _OHMS},
    "thru": {},
    "line": {},
}
"""For each type its keys, with the SI unit and an example."""
_MODEL_KEYS = (*_OFFSET, *(key for keys in _TERMINATIONS.values() for key in keys))
_LARGEST_TERM = {"open": 1e-12, "short": 1e-9}


@dataclass(frozen=True)
class Defined:
    """`s` has the shape (n, ports, ports). `covariance` adds the 2×2 of each element's real and imaginary part."""

    s: Complex
    covariance: Array | None
    reference: float
    example: bool = False
    notices: Sequence[Problem] = ()


@dataclass(frozen=True)
class Standard:
    """One standard of a kit, defined by a model or by the data of a file."""

    name: str
    place: Place
    definition: OffsetLine | Characterised
    range: Interval
    files: tuple[Path, ...] = ()
    uncertainty: Uncertainty | None = None
    example: bool = False
    source: Text = field(default_factory=Text)
    note: Text = field(default_factory=Text)
    notices: Sequence[Problem] = ()

    @property
    def ports(self) -> int:
        if isinstance(self.definition, Characterised):
            return int(self.definition.s.shape[1])
        return 2 if self.definition.kind in TWO_PORTS else 1

    def covers(self, frequency: Array) -> NDArray[np.bool_]:
        """Where the standard is defined: within its range and, if it has a file, within that file's frequencies."""
        inside = self.range.contains(frequency) & (frequency >= 0) & np.isfinite(frequency)
        if isinstance(self.definition, Characterised):
            own = self.definition.frequency
            inside &= ((frequency > own[0]) & (frequency < own[-1])) | (positions(frequency, own) >= 0)
        return inside

    @property
    def span(self) -> Interval:
        """The range, narrowed to the frequencies that there are."""
        own = self.definition.frequency if isinstance(self.definition, Characterised) else (0, np.inf)
        return replace(self.range, low=max(self.range.low, float(own[0])), high=min(self.range.high, float(own[-1])))

    def at(self, frequency_hz: ArrayLike) -> Defined:
        """The S-parameters and their covariance. A frequency outside the range is refused."""
        frequency = np.atleast_1d(np.asarray(frequency_hz, dtype=np.float64))
        if (outside := ~self.covers(frequency)).any():
            cause = f"{self.name} is not defined at {written(float(frequency[outside][0]), HERTZ)}"
            fix = f"Its range is {written_interval(self.span, HERTZ)}. Nothing is extrapolated."
            raise refusal(cause, self.place, fix)
        if isinstance(self.definition, Characterised):
            s, covariance, notices = self.definition.at(frequency)
        else:
            s, covariance, notices = self.definition.at(frequency), None, []
        if self.uncertainty:
            if covariance is not None:
                cause = f"the uncertainty given for {self.name} replaces the covariance in its file"
                notices.append(Problem(cause, self.place, severity="notice"))
            covariance = self.uncertainty.covariance(frequency, s)
        example = self.example or bool(self.uncertainty and self.uncertainty.example)
        return Defined(s, covariance, self.definition.reference, example, (*self.notices, *notices))


@dataclass(frozen=True)
class Kit:
    """`files` are the kit's own file and those of its standards."""

    standards: Mapping[str, Standard]
    files: tuple[Path, ...]
    title: Text = field(default_factory=Text)
    note: Text = field(default_factory=Text)

    def standard(self, name: str) -> Standard:
        if name not in self.standards:
            fix = suggestion(name, self.standards, f"It has: {', '.join(self.standards)}.")
            raise refusal(f"{self.files[0].name} has no standard {shortened(name)}", fix=fix)
        return self.standards[name]


def file_standard(path: Path) -> Standard:
    """A standard that is given by a data file alone."""
    data = read_characterised(path)
    return Standard(path.name, data.place, data, Interval(), (path,))


def with_uncertainty(standard: Standard, node: Node) -> Standard:
    """`node` is an `uncertainty` that has been held against the schema. It replaces the standard's own."""
    problems = Problems()
    uncertainty = problems.attempt(read_uncertainty, node, standard.ports, problems)
    problems.raise_any()
    if uncertainty is None:
        raise BudgetEngineError
    return replace(standard, uncertainty=uncertainty)


def read_kit(path: Path) -> Kit:
    problems = Problems()
    root = read_yaml(path, problems)
    if "standards" not in root.keys or "method" in root.keys:
        raise refusal("this is no kit file", Place(root.place.file), "A kit lists its standards under `standards:`.")
    standards = {}
    with problems.collect():
        kit = Fields(validate(root, "kit", problems), problems)
        for name, node in root["standards"].mapping().items():
            with problems.collect():
                standards[name] = _standard(name, root["standards"].keys[name], Fields(node, problems), kit, path)
        title, note = kit.text("title"), kit.text("note")
    problems.raise_any()
    files = dict.fromkeys([path, *(file for standard in standards.values() for file in standard.files)])
    return Kit(standards, tuple(files), title, note)


def check_kit(path: Path) -> list[Problem]:
    """The warnings of a sound kit, among them an uncertainty whose bands end within the standard's range."""
    found: list[Problem] = []
    for standard in read_kit(path).standards.values():
        own, span = standard.definition, standard.span
        found += standard.notices
        if isinstance(own, Characterised):
            found += own.notices
        if not standard.uncertainty:
            continue
        sides = standard.uncertainty.reflection, standard.uncertainty.transmission
        ends = np.array([span.low + span.low_open, span.high - span.high_open])
        for key, stepped in (item for side in sides for item in side.items()):
            if np.isnan(stepped.at(ends)).any():
                cause = f"{key} does not cover the range of {standard.name}, {written_interval(span, HERTZ)}"
                found.append(warning(cause, stepped.place, "Add a band, or narrow the range."))
    return list(dict.fromkeys(found))


def _standard(name: str, place: Place, fields: Fields, kit: Fields, holder: Path) -> Standard:
    """One entry under `standards`. The range and the source are the kit's unless it has its own."""
    kind = fields.word("type", _TERMINATIONS)
    span = (fields if "range" in fields else kit).get("range", read_frequencies)
    reference = _figure(kit, "reference_impedance", *_OHMS)
    example, source, note = fields.flag("example"), fields.text("source") or kit.text("source"), fields.text("note")
    if "file" in fields:
        _refuse_keys(fields, (), "a standard that is defined by a file")
        loaded = fields.get("file", lambda node: file_standard(read_path(node, holder)))
        if loaded is None:
            raise BudgetEngineError
        standard = replace(loaded, name=name, place=place, range=span or Interval())
        _check_file(standard, kind, reference)
    else:
        if kind is None:
            fields.done()
            raise refusal(f"{name} has neither a type nor a file", place, "Add a line such as `type: open`.")
        line = _offset_line(kind, fields, reference or 50.0)
        if span is None or span.high == np.inf:
            kit.done()
            fields.done()
            raise refusal(f"{name} has no highest frequency", place, "Add a line such as `range: DC to 18 GHz`.")
        standard = Standard(name, place, line, span, notices=_implausible(line, span.high, fields.node))
    uncertainty = fields.get("uncertainty", lambda node: read_uncertainty(node, standard.ports, fields.problems))
    fields.done()
    return replace(standard, uncertainty=uncertainty, example=example, source=source, note=note)


def _check_file(standard: Standard, kind: str | None, reference: float | None) -> None:
    """The data must fit the standard's type, the kit's reference impedance and the range."""
    name, data = standard.files[0].name, standard.definition
    if kind and standard.ports != (2 if kind in TWO_PORTS else 1):
        cause = f"{name} holds a {standard.ports}-port, which is no {kind}"
        raise refusal(cause, standard.place, "Correct the type or the file.")
    if reference and reference != data.reference:
        cause = f"{name} refers to {data.reference:g} Ω, and the kit to {reference:g} Ω"
        raise refusal(cause, standard.place, "Use data for the kit's reference impedance.")
    if isinstance(data, Characterised) and not standard.covers(data.frequency).any():
        raise refusal(f"{name} has no frequency within the range", standard.place, "Correct the range.")


def _refuse_keys(fields: Fields, allowed: Sequence[str], what: str) -> None:
    """Reports each key of a model that is not among the `allowed`."""
    for key in _MODEL_KEYS:
        if key in fields and key not in allowed:
            fields.problems.add(f"{key} does not belong to {what}", fields.node.keys[key], "Remove the line.")


def _figure(fields: Fields, key: str, unit: str, example: str) -> float | None:
    """The number under a key, in `unit`. None if the key is not there."""

    def read(node: Node) -> float:
        fix = f"Write it with its unit, as in `{example}`."
        if "dB" in node.scalar() or (number := number_with_unit(node.scalar())) is None:
            raise refusal(f"'{shortened(node.scalar())}' is not a number in {unit}", fix=fix)
        value = strictly_in(number, parse_unit(unit), fix)
        if key.endswith("impedance") and value <= 0:
            raise refusal("it must be above 0", fix=fix)
        if key in ("offset_loss", "resistance") and value < 0:
            raise refusal("it cannot be negative", fix=fix)
        return value

    return fields.get(key, read)


def _offset_line(kind: str, fields: Fields, reference: float) -> OffsetLine:
    """The model of a standard: an offset line and its termination."""
    keys, places = _OFFSET | _TERMINATIONS[kind], fields.node.keys
    _refuse_keys(fields, list(keys), f"the type {kind}")
    given = {key: value for key, form in keys.items() if (value := _figure(fields, key, *form)) is not None}
    fields.done()
    if "offset_delay" in given and "offset_length" in given:
        raise refusal("the offset has both a delay and a length", places["offset_length"], "Remove one of them.")
    delay, loss = given.get("offset_delay", given.get("offset_length", 0) / _LIGHT), given.get("offset_loss", 0)
    if kind == "line" and not delay:
        raise refusal("a line needs a length", places["type"], "Add `offset_delay:` or `offset_length:`.")
    if loss and delay < 0:
        raise refusal("a negative offset cannot have a loss", places["offset_loss"], "Remove the line.")
    termination = tuple(given.get(key, reference if kind == "load" else 0) for key in _TERMINATIONS[kind])
    return OffsetLine(kind, reference, given.get("offset_impedance", reference), delay, loss, termination)


def _implausible(line: OffsetLine, highest: float, node: Node) -> list[Problem]:
    """A figure of one maker's table with the unit of another's is wrong by a factor of 1000 or more."""
    if line.kind not in _LARGEST_TERM:
        return []
    fix = "Check its unit and exponent: 1e-27 F/Hz is 0.001 fF/GHz, and 1e-24 H/Hz is 0.001 pH/GHz."
    bound = "1 pF" if line.kind == "open" else "1 nH"
    return [
        warning(f"{key} alone gives more than {bound} at {written(highest, HERTZ)}", node.keys[key], fix)
        for power, (key, value) in enumerate(zip(_TERMINATIONS[line.kind], line.termination, strict=True))
        if abs(value) > _LARGEST_TERM[line.kind] * max(highest, 1) ** -power
    ]
