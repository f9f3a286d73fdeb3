"""Rohde & Schwarz NRVD and NRP, and Agilent N1912A, each with two sensors on a 1 GHz source."""

from __future__ import annotations

import copy
import math
import re
from typing import Any

from budget_engine.acquisition.simulators.instrument import OVERLOAD, CommandError, illegal_value
from budget_engine.acquisition.simulators.scpi import Call, ScpiInstrument, choice, real, shown, whole

SIGNAL_FREQUENCY = 1e9
NOISE = 1e-6
_POWERS = {1: 0.98e-3, 2: 0.25e-3}
_ZERO_OFFSET = 2e-6
_FREQUENCY = real(1e3, 110e9)


def _calibration_factor(frequency: float) -> float:
    return 1 / (1 + 0.02 * math.sqrt(frequency / 1e9))


class PowerMeter(ScpiInstrument):
    """`settings["channels"]` holds the settings of channels 1 and 2, and `powers` the power at each sensor in W.

    The source is taken to be off while a sensor is zeroed, unless `power_while_zeroing` is set.
    """

    data_query = r"^:?(READ|FETC|MEAS|\*TRG)"
    highest_suffix = 2
    zero_failure = (-200, "Execution error;zeroing failed, power present")

    def __init__(self, identity: str, channel: dict[str, Any], **further: Any) -> None:
        channels = {index: {"frequency": 50e6, "averages": 4, **channel} for index in _POWERS}
        super().__init__(identity, {"channels": channels, **further})
        self._preset = copy.deepcopy(self.settings)
        self.powers = dict(_POWERS)
        self.power_while_zeroing = False
        self.zeroed: set[int] = set()
        self.readings: dict[int, float] = {}

    def truth(self, frequency: float = SIGNAL_FREQUENCY, channel: int = 1, zeroed: bool = True) -> float:
        """The noise-free reading in W with the correction set for `frequency`, and without any offset."""
        sensed = self.powers[channel] * _calibration_factor(SIGNAL_FREQUENCY) + (0 if zeroed else _ZERO_OFFSET)
        return sensed / _calibration_factor(frequency)

    def preset(self) -> None:
        super().preset()
        self.settings.update(copy.deepcopy(self._preset))
        self.readings.clear()

    def channel(self, index: int) -> dict[str, Any]:
        settings: dict[str, Any] = self.settings["channels"][index]
        return settings

    def zero(self, index: int) -> None:
        if self.power_while_zeroing:
            self.errors.append(self.zero_failure)
        else:
            self.zeroed.add(index)

    def zero_once(self, call: Call) -> None:
        choice("ONCE")(call.argument)
        self.pending.append(lambda: self.zero(call.suffix))

    def measure(self, index: int) -> None:
        channel = self.channel(index)
        frequency = channel["frequency"] if channel.get("frequency_correction", True) else 0.0
        watts = self.truth(frequency, index, index in self.zeroed) * (1 + self.random.normal(0, NOISE))
        decibels = channel["offset"] if channel.get("offset_on") else 0.0
        decibels += 0.3 if channel.get("s_parameter_correction") else 0.0
        self.readings[index] = watts * 10 ** (decibels / 10)

    def initiate(self, call: Call) -> None:
        if self.channel(call.suffix)["continuous"]:
            raise CommandError(-213, "Init ignored")
        self.pending.append(lambda: self.measure(call.suffix))

    def fetch(self, index: int, unit: str) -> str:
        if self.channel(index).get("continuous"):
            # A free-running filter still holds a share of the level before.
            self.measure(index)
            self.readings[index] *= 0.95
        if index not in self.readings:
            raise CommandError(-230, "Data corrupt or stale")
        watts = self.readings[index]
        dbm = 10 * math.log10(watts / 1e-3)
        values = {"W": watts, "DBM": dbm, "DBUV": dbm + 90 + 10 * math.log10(50)}
        return shown(OVERLOAD if self.take_overload() else values[unit])

    def add_triggered_commands(self) -> None:
        self.setting("[SENSe#:]FREQuency", "frequency", _FREQUENCY, self.channel)
        self.setting("[SENSe#:]AVERage:COUNt", "averages", whole(1, 65536), self.channel)
        self.setting("[SENSe#:]AVERage:COUNt:AUTO", "automatic_averaging", within=self.channel)
        self.setting("[SENSe#:]AVERage[:STATe]", "averaging", within=self.channel)
        self.setting("INITiate#:CONTinuous", "continuous", within=self.channel)
        self.on("INITiate#[:IMMediate]", self.initiate)
        self.on("CALibration#:ZERO:AUTO", self.zero_once)


class Nrvd(PowerMeter):
    """A command without a suffix goes to the channel in `settings["selected"]`."""

    def __init__(self) -> None:
        channel = {"unit": "DBM", "frequency_correction": False}
        super().__init__("ROHDE&SCHWARZ,NRVD, SIMULATED,V1.52  V1.40", channel, selected=1)
        self.setting("INPut:NSELect", "selected", whole(1, 2))
        self.on("CALibration#:ZERO:AUTO", self.zero_once)
        self.on("MEASure?", self._read)
        self.on("*TRG", self._read)
        self.on("FETCh?", lambda _: shown(OVERLOAD))
        for prefix, within in (("", self._selected), ("SENSe#:", self.channel)):
            self.setting(prefix + "CORRection:FREFerence", "frequency", _FREQUENCY, within)
            self.setting(prefix + "CORRection:FREFerence:STATe", "frequency_correction", within=within)
            self.setting(prefix + "FREQuency", "frequency", _FREQUENCY, within)
            self.setting(prefix + "POWer:UNIT", "unit", choice("W", "DBM"), within)
        self.setting("CALCulate:FILTer:NSELect", "averages", whole(0, 12), self._selected)
        self.setting("CALCulate#:FILTer:NSELect", "averages", whole(0, 12), self.channel)
        self.on("[SENSe:]CORRection:ZERO:INITiate", lambda _: self.zero(self.settings["selected"]))
        self.on("SENSe#:CORRection:ZERO:INITiate", lambda call: self.zero(call.suffix))

    def _selected(self, _: int) -> dict[str, Any]:
        return self.channel(self.settings["selected"])

    def _read(self, _: Call) -> str:
        index = self.settings["selected"]
        self.measure(index)
        return self.fetch(index, self.channel(index)["unit"])


class Nrp(PowerMeter):
    def __init__(self) -> None:
        averaging = {"averaging": True, "automatic_averaging": True, "filter": "MOV"}
        corrections = {"offset": 10.0, "offset_on": False, "s_parameter_correction": False}
        super().__init__(
            "Rohde&Schwarz,NRP,SIMULATED,06.02", {"unit": "W", "continuous": True, **averaging, **corrections}
        )
        self.add_triggered_commands()
        self.setting("UNIT#:POWer", "unit", choice("W", "DBM", "DBUV"), self.channel)
        self.setting("[SENSe#:]AVERage:TCONtrol", "filter", choice("MOVing", "REPeat"), self.channel)
        self.setting("[SENSe#:]CORRection:OFFSet", "offset", real(-200, 200), self.channel)
        self.setting("[SENSe#:]CORRection:OFFSet:STATe", "offset_on", within=self.channel)
        self.setting("[SENSe#:]CORRection:SPDevice:STATe", "s_parameter_correction", within=self.channel)
        self.on("FETCh#?", lambda call: self.fetch(call.suffix, self.channel(call.suffix)["unit"]))


class N1912a(PowerMeter):
    """The suffix of READ, FETCh and UNIT is a window. Both windows start on channel A, so `READ2?` is not B."""

    zero_failure = (-231, "Data questionable;ZERO ERROR")

    def __init__(self) -> None:
        channel = {"continuous": True, "averaging": True, "automatic_averaging": True, "trigger_source": "IMM"}
        windows = {index: {"unit": "DBM", "channel": 1} for index in (1, 2)}
        super().__init__("Agilent Technologies,N1912A,SIMULATED,A2.05.00", channel, windows=windows)
        self.add_triggered_commands()
        self.setting("UNIT#:POWer", "unit", choice("W", "DBM"), lambda index: self.settings["windows"][index])
        self.setting("TRIGger#:SOURce", "trigger_source", choice("IMMediate", "BUS", "HOLD"), self.channel)
        self.on("READ#[:SCALar][:POWer][:AC]?", self._read)
        self.on("FETCh#[:SCALar][:POWer][:AC]?", self._fetch)

    def _source(self, call: Call) -> int:
        if len(call.arguments) < 3 and "@" not in call.argument:
            return int(self.settings["windows"][call.suffix]["channel"])
        if len(call.arguments) != 3 or not (named := re.fullmatch(r"\(@([12])\)", call.arguments[2])):
            raise illegal_value()
        return int(named[1])

    def _read(self, call: Call) -> str:
        index = self._source(call)
        if self.channel(index)["continuous"]:
            raise CommandError(-213, "Init ignored")
        if self.channel(index)["trigger_source"] != "IMM":
            raise CommandError(-214, "Trigger deadlock")
        self.measure(index)
        return self._fetch(call)

    def _fetch(self, call: Call) -> str:
        return self.fetch(self._source(call), self.settings["windows"][call.suffix]["unit"])
