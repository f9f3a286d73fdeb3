"""Agilent E4440A with a 1 GHz source at its input: markers, harmonics and phase noise."""

from __future__ import annotations

import math
from functools import partial
from typing import Any

import numpy as np

from budget_engine.acquisition.simulators.instrument import OVERLOAD, CommandError
from budget_engine.acquisition.simulators.scpi import Call, Parser, ScpiInstrument, choice, listed, real, shown, whole

NOISE = 1e-6
_HIGHEST = 26.5e9
_NOT_A_NUMBER = 9.91e37
_HARMONICS = (-42.0, -51.5, -63.0, -68.5, -74.0, -77.0, -80.0, -82.0, -84.0)
_NOISE_DENSITY = -145.0
_STALE = -3.0
_FREQUENCY = real(0, _HIGHEST)
_SWEEP = ("mode", "measurement", "centre", "span", "resolution_bandwidth", "video_bandwidth", "attenuation")


def _as_preset() -> dict[str, Any]:
    return {
        "mode": "SA",
        "measurement": "SAN",
        "other_measurement": "MON",
        "continuous": True,
        "centre": _HIGHEST / 2,
        "span": _HIGHEST,
        "resolution_bandwidth": 3e6,
        "video_bandwidth": 3e6,
        "attenuation": 10.0,
        "averaging": False,
        "averages": 100,
        "unit": "DBM",
        "alignment": "ON",
        "harmonics": 10,
        "offset_start": 100.0,
        "offset_stop": 1e6,
        "plot_averaging": False,
        "plot_averages": 10,
        "plot_method": "PN",
        "markers": {index: {"mode": "OFF", "x": 0.0, "function": "OFF"} for index in range(1, 5)},
        "plot_markers": {index: {"mode": "OFF", "x": 1e4} for index in range(1, 5)},
    }


class SpectrumAnalyser(ScpiInstrument):
    """`carrier` in Hz and `level` in dBm describe the source. `settings["harmonics"]` is how many are measured."""

    data_query = r":Y\?|^:?(READ|FETC\w*):(HARM\w*:(AMPL|DIST)|LPL)"
    highest_suffix = 4

    def __init__(self) -> None:
        left = {"centre": 1e9, "span": 10e6, "resolution_bandwidth": 1e5, "video_bandwidth": 1e5, "harmonics": 5}
        super().__init__("Agilent Technologies,E4440A,SIMULATED,A.11.21", _as_preset() | left)
        self.carrier, self.level = 1e9, -10.25
        self._swept: list[object] = []
        self._references: dict[int, tuple[float, float]] = {}
        for notation, key, parse in self._valued():
            self.setting(notation, key, parse)
        self.setting("[SENSe:]AVERage[:STATe]", "averaging")
        self.setting("[SENSe:]LPLot:AVERage[:STATe]", "plot_averaging")
        self.setting("INITiate:CONTinuous", "continuous")
        self.on("INITiate[:IMMediate]", lambda _: self.pending.append(self._sweep))
        self.on("CALibration[:ALL]", lambda _: None)
        self.on("INSTrument[:SELect]", self._select_mode)
        self.on("INSTrument[:SELect]?", lambda _: str(self.settings["mode"]))
        self.on("CONFigure?", lambda _: str(self.settings["measurement"]))
        for word, measurement in (("SANalyzer", "SAN"), ("HARMonics", "HARM"), ("LPLot", "LPL"), ("MONitor", "MON")):
            self.on(f"CONFigure:{word}", partial(self._configure, measurement))
        self._add_markers()
        self._add_measurements()

    def truth(self, quantity: str = "peak", offset: float = 1e4) -> tuple[float, ...]:
        """Noise-free values.

        - `peak`: the carrier's frequency in Hz and its level in dBm
        - `harmonics`: the fundamental in dBm, then each measured harmonic in dBc
        - `phase_noise`: the offset in Hz and the density there in dBc/Hz
        """
        count = min(self.settings["harmonics"], int(_HIGHEST // self.carrier))
        return {
            "peak": (self.carrier, self.level),
            "harmonics": (self.level, *_HARMONICS)[:count],
            "phase_noise": (offset, 10 * math.log10(1e-2 / offset**2 + 1e-13)),
        }[quantity]

    def preset(self) -> None:
        super().preset()
        self.settings.update(_as_preset())

    @staticmethod
    def _valued() -> list[tuple[str, str, Parser]]:
        return [
            ("[SENSe:]FREQuency:CENTer", "centre", _FREQUENCY),
            ("[SENSe:]FREQuency:SPAN", "span", _FREQUENCY),
            ("[SENSe:]BANDwidth[:RESolution]", "resolution_bandwidth", real(1, 8e6)),
            ("[SENSe:]BANDwidth:VIDeo", "video_bandwidth", real(1, 50e6)),
            ("[SENSe:]POWer[:RF]:ATTenuation", "attenuation", real(0, 70)),
            ("[SENSe:]AVERage:COUNt", "averages", whole(1, 8192)),
            ("UNIT:POWer", "unit", choice("DBM", "DBMV", "DBUV", "W", "V")),
            ("CALibration:AUTO", "alignment", choice("ON", "OFF", "ALERt")),
            ("[SENSe:]LPLot:FREQuency:OFFSet:STARt", "offset_start", real(10, 1e8)),
            ("[SENSe:]LPLot:FREQuency:OFFSet:STOP", "offset_stop", real(10, 1e8)),
            ("[SENSe:]LPLot:AVERage:COUNt", "plot_averages", whole(1, 1000)),
            ("[SENSe:]LPLot:METHod", "plot_method", choice("PN", "DANL")),
        ]

    def _add_markers(self) -> None:
        marker, plot = "CALCulate:MARKer#:", "CALCulate:LPLot:MARKer#:"
        self.on(marker + "MODE", self._set_marker_mode)
        self.on(marker + "MODE?", lambda call: str(self._marker(call.suffix)["mode"]))
        self.on(marker + "X", lambda call: self._marker(call.suffix).update(x=_FREQUENCY(call.argument)))
        self.on(marker + "X?", lambda call: shown(self._marker_reading(call.suffix)[0]))
        self.on(marker + "Y?", lambda call: self._levels(self._marker_reading(call.suffix)[1]))
        self.setting(marker + "FUNCtion", "function", choice("NOISe", "OFF"), self._marker)
        for search in ("", "NEXT", "LEFT", "RIGHt"):
            self.on(f"{marker}MAXimum:{search}".rstrip(":"), partial(self._search, search))
        self.setting(plot + "MODE", "mode", choice("POSition", "OFF"), self._plot_marker)
        self.setting(plot + "X", "x", real(10, 1e8), self._plot_marker)
        self.on(plot + "Y?", self._plot_reading)

    def _add_measurements(self) -> None:
        self.on("[SENSe:]FREQuency:CARRier:SEARch", lambda _: self.settings.update(centre=self.carrier))
        for verb in ("READ", "FETCh"):
            harmonics = f"{verb}:HARMonics:"
            self.on(harmonics + "AMPLitude:ALL?", partial(self._amplitudes, verb, True))
            self.on(harmonics + "AMPLitude#?", partial(self._amplitudes, verb, False), suffixes=10)
            self.on(harmonics + "DISTortion?", partial(self._distortion, verb))
            self.on(harmonics + "FREQuency:ALL?", partial(self._harmonic_frequencies, verb))
            self.on(f"{verb}:LPLot#?", partial(self._plot, verb))

    def _set_up(self) -> list[object]:
        return [self.settings[key] for key in _SWEEP]

    def _sweep(self) -> None:
        self._swept = self._set_up()

    def _staleness(self) -> float:
        """In dB. Only a sweep that was triggered with the present settings, and waited for, shows the present level."""
        return 0.0 if self._swept == self._set_up() and not self.settings["continuous"] else _STALE

    def _levels(self, *values: float) -> str:
        noisy = np.array(values) * (1 + self.random.normal(0, NOISE, len(values)))
        if self.take_overload():
            noisy[0] = OVERLOAD
        return listed(noisy)

    def _require(self, measurement: str) -> None:
        if (self.settings["mode"] == "PNOISE") != (measurement in ("LPL", "MON")):
            raise CommandError(-113, "Undefined header;not in this mode")

    def _select_mode(self, call: Call) -> None:
        """Each mode remembers its own measurement."""
        settings, mode = self.settings, choice("SA", "PNOISE")(call.argument)
        if mode != settings["mode"]:
            settings.update(
                mode=mode, measurement=settings["other_measurement"], other_measurement=settings["measurement"]
            )

    def _configure(self, measurement: str, _: Call | None = None) -> None:
        self._require(measurement)
        self.settings["measurement"] = measurement

    def _measured(self, verb: str, measurement: str) -> float:
        """READ measures, and FETCh takes what there is. Gives the staleness."""
        self._require(measurement)
        if verb == "READ":
            self._configure(measurement)
            self._sweep()
        elif self.settings["measurement"] != measurement:
            raise CommandError(-230, "Data corrupt or stale")
        if abs(self.settings["centre"] - self.carrier) > max(self.settings["span"] / 2, 1e3):
            raise CommandError(10560, "Carrier not present")
        return 0.0 if verb == "READ" else self._staleness()

    def _marker(self, index: int) -> dict[str, Any]:
        self._require("SAN")
        marker: dict[str, Any] = self.settings["markers"][index]
        return marker

    def _plot_marker(self, index: int) -> dict[str, Any]:
        self._require("LPL")
        marker: dict[str, Any] = self.settings["plot_markers"][index]
        return marker

    def _lines(self) -> dict[float, float]:
        """The level of each spectral line on the screen."""
        lines = {order * self.carrier: self.level + dbc for order, dbc in enumerate((0.0, *_HARMONICS), 1)}
        return {f: level for f, level in lines.items() if abs(f - self.settings["centre"]) <= self.settings["span"] / 2}

    def _trace(self, frequency: float) -> float:
        width = self.settings["resolution_bandwidth"]
        near = [level for f, level in self._lines().items() if abs(f - frequency) <= width / 2]
        return max([*near, _NOISE_DENSITY + 10 * math.log10(width)]) + self._staleness()

    def _search(self, direction: str, call: Call) -> None:
        marker, lines = self._marker(call.suffix), self._lines()
        here = marker["x"]
        found = {
            "": list(lines) or [self.settings["centre"]],
            "NEXT": [f for f in lines if lines[f] < lines.get(here, math.inf)],
            "LEFT": [f for f in reversed(lines) if f < here],
            "RIGHt": [f for f in lines if f > here],
        }[direction]
        if not found:
            raise CommandError(202, "No peak found")
        marker.update(x=found[0], mode="POS" if marker["mode"] == "OFF" else marker["mode"])

    def _set_marker_mode(self, call: Call) -> None:
        marker, mode = self._marker(call.suffix), choice("POSition", "DELTa", "OFF")(call.argument)
        if marker["mode"] == "OFF" and mode != "OFF":
            marker["x"] = self.settings["centre"]
        self._references[call.suffix] = (marker["x"], self._trace(marker["x"]))
        marker.update(_as_preset()["markers"][1] if mode == "OFF" else {"mode": mode})

    def _marker_reading(self, index: int) -> tuple[float, float]:
        marker = self._marker(index)
        if marker["mode"] == "OFF":
            return _NOT_A_NUMBER, _NOT_A_NUMBER
        x, dbm = float(marker["x"]), self._trace(marker["x"])
        if marker["function"] == "NOIS":
            dbm -= 10 * math.log10(self.settings["resolution_bandwidth"])
        if marker["mode"] == "DELT":
            reference = self._references.get(index, (self.carrier, self.level))
            return x - reference[0], dbm - reference[1]
        watts = 1e-3 * 10 ** (dbm / 10)
        volts = math.sqrt(50 * watts)
        dbmv = 20 * math.log10(volts / 1e-3)
        return x, {"DBM": dbm, "W": watts, "V": volts, "DBMV": dbmv, "DBUV": dbmv + 60}[self.settings["unit"]]

    def _amplitudes(self, verb: str, every: bool, call: Call) -> str:
        stale = self._measured(verb, "HARM")
        values = [*(value + stale for value in self.truth("harmonics")), *[0.0] * 10][:10]
        return self._levels(*values) if every else self._levels(values[call.suffix - 1])

    def _distortion(self, verb: str, _: Call) -> str:
        stale = self._measured(verb, "HARM")
        return self._levels(100 * math.sqrt(sum(10 ** ((dbc + stale) / 10) for dbc in self.truth("harmonics")[1:])))

    def _harmonic_frequencies(self, verb: str, _: Call) -> str:
        self._measured(verb, "HARM")
        count = len(self.truth("harmonics"))
        return listed(order * self.carrier if order <= count else 0.0 for order in range(1, 11))

    def _density(self, offset: float) -> float:
        floor = self.settings["plot_method"] == "DANL"
        return _NOISE_DENSITY - self.level if floor else self.truth("phase_noise", offset)[1]

    def _plot_reading(self, call: Call) -> str:
        marker, stale = self._plot_marker(call.suffix), self._measured("FETCh", "LPL")
        on_plot = self.settings["offset_start"] <= marker["x"] <= self.settings["offset_stop"]
        return self._levels(
            self._density(marker["x"]) + stale if on_plot and marker["mode"] != "OFF" else _NOT_A_NUMBER
        )

    def _plot(self, verb: str, call: Call) -> str:
        """Suffix 1 gives the carrier's level and frequency, and a higher one the trace as offset and density."""
        stale = self._measured(verb, "LPL")
        if call.suffix == 1:
            return f"{self._levels(self.level + stale)},{shown(self.carrier)}"
        offsets = np.geomspace(self.settings["offset_start"], self.settings["offset_stop"], 101)
        return ",".join(f"{shown(float(f))},{self._levels(self._density(f) + stale)}" for f in offsets)
