"""HP 8753C and 8722D, which speak HP-IB mnemonics and not SCPI."""

from __future__ import annotations

import re
import struct
from collections.abc import Callable
from functools import partial

import numpy as np

from budget_engine.acquisition.simulators import simulated_device
from budget_engine.acquisition.simulators.instrument import (
    Answer,
    CommandError,
    Instrument,
    UnknownCommand,
    illegal_value,
    number,
)
from budget_engine.acquisition.simulators.simulated_device import PARAMETERS, Complexes, Reals

_POINTS = (3, 11, 21, 26, 51, 101, 201, 401, 801, 1601)
_NUMBERS = {
    "STAR": ("start", 300e3, 40e9),
    "STOP": ("stop", 300e3, 40e9),
    "POIN": ("points", 3, 1601),
    "IFBW": ("bandwidth", 10, 3700),
    "SWET": ("sweep_time", 0, 86400),
    "AVERFACT": ("averages", 1, 999),
}
_SWITCHES = {"AVERO": "averaging", "CORR": "correction", "CORI": "interpolation"}
_SWEEP_TYPES = {"LINFREQ": "LIN", "LOGFREQ": "LOG", "LISFREQ": "SEGM", "CWTIME": "CW", "POWS": "POW"}
_CALIBRATIONS = ("FUL2", "S111", "S221", "RESP", "RAI", "TRL2")
_ERROR_TERMS = {"FUL2": 12, "TRL2": 12, "S111": 3, "S221": 3, "RAI": 2, "RESP": 1}
_BINARY = {2: ">f4", 3: ">f8", 5: "<f4"}


class HpAnalyser(Instrument):
    """`settings["parameter"]` is that of the active channel, and `other_parameter` that of the other one."""

    data_query = r"^OUTP(DATA|RAW|FORM)"

    def __init__(self, model: str, start: float, stop: float) -> None:
        channels = {"channel": 1, "parameter": "S11", "other_parameter": "S21", "interpolation": False}
        super().__init__(
            f"HEWLETT PACKARD,{model},0,SIMULATED",
            {**simulated_device.as_left(start, stop), **channels, "calibration": "FUL2"},
        )
        self.transfer["form"] = 4
        self._preset = {**simulated_device.as_preset(start, stop), **channels, "calibration": None}
        self._traces = simulated_device.Traces(self)
        self._active = "STAR"
        self._completion_asked = False
        self._commands: dict[str, Callable[[], Answer]] = {
            "OUTPIDEN": lambda: self.identity,
            "IDN?": lambda: self.identity,
            "OUTPACTI": lambda: self._value(self._active),
            "OUTPERRO": self._next_error,
            "OUTPLIML": self._limit_lines,
            "OUTPDATA": lambda: self._array(self._pairs()),
            "OUTPFORM": lambda: self._array(np.outer(simulated_device.decibels(self._pairs()), [1, 0])),
            "AVERREST": lambda: self._traces.restart("active"),
            "SING": lambda: self._sweep(1),
            "CLES": self.errors.clear,
            "PRES": self._reset,
            "*RST": self._reset,
        }
        # It is unconfirmed that an 8753C knows these, so a driver must do without them there.
        if model != "8753C":
            self._commands |= {"*IDN?": lambda: self.identity, "OUTPSERN": lambda: "SIMULATED", "OUTPOPTS": lambda: ""}
        self._add_choices()

    def truth(self, parameter: str = "S11", corrected: bool | None = None) -> tuple[Reals, Complexes]:
        """Frequencies in Hz and noise-free values. By default they are corrected if the correction is on."""
        return simulated_device.response(self.settings, parameter, corrected)

    def _add_choices(self) -> None:
        choices: dict[str, tuple[str, object]] = {
            **{mnemonic: ("sweep_type", kind) for mnemonic, kind in _SWEEP_TYPES.items()},
            **{parameter: ("parameter", parameter) for parameter in PARAMETERS},
            **{mode: ("sweep_mode", mode) for mode in ("HOLD", "CONT")},
            **{f"CHAN{channel}": ("channel", channel) for channel in (1, 2)},
        }
        for mnemonic, key in _SWITCHES.items():
            choices |= {mnemonic + word: (key, word in ("ON", "1")) for word in ("ON", "OFF", "1", "0")}
            self._commands[f"{mnemonic}?"] = partial(self._is, key, True)
        for mnemonic, (key, value) in choices.items():
            self._commands[mnemonic] = partial(self._choose, key, value)
            self._commands[f"{mnemonic}?"] = partial(self._is, key, value)
        for kind in _CALIBRATIONS:
            self._commands[f"CALI{kind}?"] = partial(self._is, "calibration", kind)
        for index in range(1, 6):
            self._commands[f"FORM{index}"] = partial(self.transfer.update, form=index)
        for index in range(4):
            self._commands[f"OUTPRAW{index + 1}"] = partial(self._raw, index)
        for index in range(12):
            self._commands[f"OUTPCALC{index + 1:02}"] = partial(self._error_term, index)

    def split(self, message: str) -> list[tuple[str, str]]:
        return [(part.strip(), "".join(part.upper().split())) for part in message.split(";") if part.strip()]

    def joined(self, answers: list[bytes]) -> bytes:
        return b"".join(answers)

    def carry_out(self, command: str) -> Answer:
        # `OPC?` is answered when the command after it has ended.
        asked, self._completion_asked = self._completion_asked, command == "OPC?"
        if command == "OPC?":
            return None
        answer = self._commands[command]() if command in self._commands else self._with_number(command)
        if answer is None and asked:
            answer = "1"
        return answer + "\n" if isinstance(answer, str) else answer

    def _with_number(self, command: str) -> Answer:
        found = re.fullmatch(rf"({'|'.join(_NUMBERS)}|NUMG|SRE|ESNB)(\?|[-+.\d].*)?", command)
        if not found or (found[1] not in _NUMBERS and found[2] in (None, "?")):
            raise UnknownCommand(33, "SYNTAX ERROR")
        mnemonic, argument = found.groups()
        if argument == "?":
            return self._value(mnemonic)
        if mnemonic == "NUMG":
            groups = round(number(argument, 1, 999))
            self._traces.restart("active")
            self._sweep(groups)
        elif mnemonic in _NUMBERS:
            self._active = mnemonic
            if argument:
                key, low, high = _NUMBERS[mnemonic]
                value = number(argument, low, high)
                if key == "points" and value not in _POINTS:
                    raise illegal_value()
                self.settings[key] = round(value) if key in ("points", "averages") else value
        return None

    def _value(self, mnemonic: str) -> str:
        return f"{self.settings[_NUMBERS[mnemonic][0]]:24.15E}"

    def _is(self, key: str, value: object) -> str:
        return str(int(self.settings[key] == value))

    def _choose(self, key: str, value: object) -> None:
        settings = self.settings
        if settings[key] == value:
            return
        if key == "channel":
            settings["parameter"], settings["other_parameter"] = settings["other_parameter"], settings["parameter"]
        settings[key] = value
        if key in ("channel", "parameter") or value == "CONT":
            self._traces.forget()

    def _sweep(self, count: int) -> None:
        self._traces.sweep(count, "active")
        self.settings["sweep_mode"] = "HOLD"

    def _reset(self) -> None:
        self.settings.update(self._preset)
        self.transfer["form"] = 4
        self._traces.forget()

    def _next_error(self) -> str:
        code, text = self.errors.pop(0) if self.errors else (0, "NO ERRORS")
        return f'{abs(code)},"{text.upper()}"'

    def _pairs(self) -> Reals:
        return self._traces.pairs("active", self.settings["parameter"])

    def _raw(self, index: int) -> Answer:
        two_port = self.settings["correction"] and self.settings["calibration"] in ("FUL2", "TRL2")
        if index and not two_port:
            raise _not_available()
        parameter = PARAMETERS[index] if two_port else self.settings["parameter"]
        return self._array(self._traces.pairs("active", parameter, corrected=False))

    def _error_term(self, index: int) -> Answer:
        """Arrays of the right shape and size. They are not the terms that lie between the raw and corrected data."""
        if index >= _ERROR_TERMS.get(self.settings["calibration"], 0):
            raise _not_available()
        magnitude = (0.04, 0.08, 0.9, 0.0, 0.06, 0.9)[index % 6]
        return self._array(np.tile([magnitude, 0.0], (self.settings["points"], 1)))

    def _limit_lines(self) -> str:
        return "\n".join(
            f"{x:24.15E},{-1:24.15E},{0:24.15E},{0:24.15E}" for x in simulated_device.stimulus(self.settings)
        )

    def _array(self, pairs: Reals) -> Answer:
        form = self.transfer["form"]
        if form == 4:
            return "\n".join(f"{real:24.15E},{imaginary:24.15E}" for real, imaginary in pairs)
        data = _internal(pairs) if form == 1 else pairs.astype(_BINARY[form]).tobytes()
        return b"#A" + struct.pack("<H" if form == 5 else ">H", len(data)) + data


def _internal(pairs: Reals) -> bytes:
    """FORM1: two 16-bit mantissas and a shared exponent. Their order here is not confirmed on an instrument."""
    exponents = np.frexp(np.abs(pairs).max(axis=1))[1]
    mantissas = np.ldexp(pairs[:, ::-1], 15 - exponents[:, None])
    return np.column_stack([mantissas, exponents]).astype(">i2").tobytes()


def _not_available() -> CommandError:
    return CommandError(30, "REQUESTED DATA NOT CURRENTLY AVAILABLE")
