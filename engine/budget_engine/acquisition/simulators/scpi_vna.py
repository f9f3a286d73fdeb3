"""Agilent E8361A and Rohde & Schwarz ZNC, each with one channel."""

from __future__ import annotations

from typing import Any

import numpy as np

from budget_engine.acquisition.simulators import simulated_device
from budget_engine.acquisition.simulators.instrument import Answer, CommandError, illegal_value, switch
from budget_engine.acquisition.simulators.scpi import Call, ScpiInstrument, choice, listed, real, shown, whole
from budget_engine.acquisition.simulators.simulated_device import PARAMETERS, Complexes, Reals

_FORMATS = {"ASC": None, "REAL,32": "f4", "REAL,64": "f8"}


class ScpiAnalyser(ScpiInstrument):
    """`settings["measurements"]` maps names to S-parameters, and `selected` names one of them or is empty."""

    data_query = r"CALC\w*:DATA(:TRAC\w*|:SGR\w*)?\?"
    byte_order: str
    quote: str

    def __init__(self, identity: str, start: float, stop: float, trace: str, **further: Any) -> None:
        super().__init__(identity, simulated_device.as_left(start, stop) | further)
        self.settings.update(measurements={trace: "S11"}, selected=trace)
        self.transfer.update(format="ASC", byte_order=self.byte_order)
        self.traces = simulated_device.Traces(self)
        self._preset = simulated_device.as_preset(start, stop) | further | {"selected": trace}
        self.setting("[SENSe#:]FREQuency:STARt", "start", real(9e3, 67e9))
        self.setting("[SENSe#:]FREQuency:STOP", "stop", real(9e3, 67e9))
        self.setting("[SENSe#:]SWEep:POINts", "points", whole(1, 16001))
        self.setting("[SENSe#:]SWEep:TIME", "sweep_time", real(0, 86400))
        self.setting("[SENSe#:]SWEep:TYPE", "sweep_type", choice("LINear", "LOGarithmic", "SEGMent", "POWer", "CW"))
        self.setting("[SENSe#:]BANDwidth[:RESolution]", "bandwidth", real(1, 300e3))
        self.setting("[SENSe#:]BWIDth[:RESolution]", "bandwidth", real(1, 300e3))
        self.setting("[SENSe#:]AVERage[:STATe]", "averaging")
        self.setting("[SENSe#:]AVERage:COUNt", "averages", whole(1, 65536))
        self.setting("[SENSe#:]CORRection[:STATe]", "correction")
        self.setting("FORMat:BORDer", "byte_order", choice("NORMal", "SWAPped"), lambda _: self.transfer)
        self.on("FORMat[:DATA]", self._set_format)
        self.on("[SENSe#:]AVERage:CLEar", lambda _: self.traces.restart(*self.names()))
        self.on("INITiate#:CONTinuous", self.set_continuous)
        self.on("INITiate#:CONTinuous?", lambda _: shown(self.is_continuous()))
        self.on("CALCulate#:PARameter:CATalog?", self.catalogue)
        self.on("CALCulate#:PARameter:SELect", self._select)
        self.on("CALCulate#:PARameter:SELect?", lambda _: self.quoted(self.settings["selected"]))
        self.on("CALCulate#:PARameter:DELete[:NAME]", self._delete)

    def truth(self, parameter: str = "S11", corrected: bool | None = None) -> tuple[Reals, Complexes]:
        """Frequencies in Hz and noise-free values. By default they are corrected if the correction is on."""
        return simulated_device.response(self.settings, parameter, corrected)

    def preset(self) -> None:
        super().preset()
        self.settings.update(self._preset, measurements={self._preset["selected"]: "S11"})
        self.traces.forget()

    def reset(self) -> None:
        self.preset()
        self.transfer.update(format="ASC", byte_order=self.byte_order)

    def names(self) -> list[str]:
        return list(self.settings["measurements"])

    def quoted(self, text: str) -> str:
        return f"{self.quote}{text}{self.quote}"

    def catalogue(self, _: Call) -> str:
        return self.quoted(",".join(",".join(pair) for pair in self.settings["measurements"].items()) or "NO CATALOG")

    def is_continuous(self) -> bool:
        return bool(self.settings["sweep_mode"] == "CONT")

    def set_continuous(self, call: Call) -> None:
        self.settings["sweep_mode"] = "CONT" if switch(call.argument) else "HOLD"
        if self.is_continuous():
            self.traces.forget()

    def trigger(self, count: int) -> None:
        names = self.names()
        self.pending.append(lambda: self.traces.sweep(count, *names))

    def define(self, call: Call) -> None:
        if len(call.arguments) != 2 or call.arguments[1].upper() not in PARAMETERS:
            raise illegal_value()
        name, parameter = call.arguments
        self.settings["measurements"][name] = parameter.upper()
        self.traces.forget(name)

    def existing(self, name: str) -> str:
        if name not in self.settings["measurements"]:
            raise illegal_value() if name else CommandError(-221, "Settings conflict;no measurement selected")
        return name

    def trace_data(self, name: str, kind: str) -> Answer:
        parameter = self.settings["measurements"][self.existing(name)]
        pairs = self.traces.pairs(name, parameter, False if kind == "NCD" else None)
        # The instruments hold measured data in 32 bits, whatever the transfer format.
        return self.block(
            (simulated_device.decibels(pairs) if kind == "FDAT" else pairs).astype(np.float32).astype(float)
        )

    def stimulus(self, _: Call) -> Answer:
        return self.block(simulated_device.stimulus(self.settings))

    def block(self, values: Reals) -> Answer:
        width = _FORMATS[self.transfer["format"]]
        if width is None:
            return listed(values.ravel())
        data = values.astype((">" if self.transfer["byte_order"] == "NORM" else "<") + width).tobytes()
        return f"#{len(str(len(data)))}{len(data)}".encode("ascii") + data

    def _set_format(self, call: Call) -> None:
        kind, *width = call.arguments or [""]
        name = "ASC" if choice("ASCii", "REAL")(kind) == "ASC" else f"REAL,{''.join(width).lstrip('+') or 32}"
        if name not in _FORMATS:
            raise illegal_value()
        self.transfer["format"] = name

    def _select(self, call: Call) -> None:
        self.settings["selected"] = self.existing("".join(call.arguments))

    def _delete(self, call: Call) -> None:
        name = self.existing("".join(call.arguments))
        del self.settings["measurements"][name]
        if self.settings["selected"] == name:
            self.settings["selected"] = ""


class Pna(ScpiAnalyser):
    """`sweep_mode` is the channel's, and `INIT:CONT` switches `trigger_source` between IMM and MAN."""

    byte_order = "NORM"
    quote = '"'

    def __init__(self) -> None:
        further = {"groups": 1, "trigger_source": "IMM", "correction_quality": "MAST"}
        super().__init__("Agilent Technologies,E8361A,SIMULATED,A.07.50.67", 45e6, 18e9, "CH1_S11_1", **further)
        self.setting("[SENSe#:]SWEep:GROups:COUNt", "groups", whole(1, 65536))
        self.setting("TRIGger[:SEQuence]:SOURce", "trigger_source", choice("IMMediate", "MANual", "EXTernal"))
        self.on("[SENSe#:]SWEep:MODE", self._set_mode)
        self.on("[SENSe#:]SWEep:MODE?", self._poll_mode)
        self.on("INITiate#[:IMMediate]", self._initiate)
        self.on("SYSTem:CHANnels:CATalog?", lambda _: '"1"')
        self.on("FORMat[:DATA]?", lambda _: self.transfer["format"].replace("ASC", "ASC,0").replace(",", ",+"))
        self.on("CALCulate#:PARameter:CATalog:EXTended?", self.catalogue)
        self.on("CALCulate#:PARameter[:DEFine]:EXTended", self.define)
        self.on("CALCulate#:CORRection:INDicator?", self._quality)
        self.on("CALCulate#:DATA?", self._data)
        self.on("SENSe#:X[:VALues]?", self.stimulus)
        self.on("CALCulate#:X[:VALues]?", self.stimulus)

    def is_continuous(self) -> bool:
        return bool(self.settings["trigger_source"] == "IMM")

    def set_continuous(self, call: Call) -> None:
        self.settings["trigger_source"] = "IMM" if switch(call.argument) else "MAN"
        if self.is_continuous() and self.settings["sweep_mode"] == "CONT":
            self.traces.forget()

    def define(self, call: Call) -> None:
        if call.arguments and call.arguments[0] in self.names():
            raise CommandError(-221, "Settings conflict;duplicate measurement name")
        super().define(call)

    def _set_mode(self, call: Call) -> None:
        mode = self.settings["sweep_mode"] = choice("HOLD", "CONTinuous", "GROups", "SINGle")(call.argument)
        self.pending.clear()
        if mode == "CONT":
            self.traces.forget()
        elif mode != "HOLD" and self.is_continuous():
            self.trigger(self.settings["groups"] if mode == "GRO" else 1)
            self.pending.append(lambda: self.settings.update(sweep_mode="HOLD"))

    def _poll_mode(self, _: Call) -> str:
        mode = str(self.settings["sweep_mode"])
        self.finish()
        return mode

    def _initiate(self, _: Call) -> None:
        if self.settings["trigger_source"] != "MAN":
            raise CommandError(-213, "Init ignored")
        self.trigger(1)

    def _quality(self, _: Call) -> str:
        self.existing(self.settings["selected"])
        return str(self.settings["correction_quality"]) if self.settings["correction"] else "NONE"

    def _data(self, call: Call) -> Answer:
        return self.trace_data(self.settings["selected"], choice("SDATa", "FDATa")(call.argument))


class Znc(ScpiAnalyser):
    """`sweep_count` is the number of sweeps for each trigger, and `group` the ports of the S-parameter group."""

    byte_order = "SWAP"
    quote = "'"

    def __init__(self) -> None:
        super().__init__("Rohde-Schwarz,ZNC3-2Port,SIMULATED,2.70", 300e3, 3e9, "Trc1", sweep_count=1, group=())
        self.setting("[SENSe#:]SWEep:COUNt", "sweep_count", whole(1, 100000))
        self.on("INITiate:CONTinuous:ALL", self.set_continuous)
        self.on("INITiate#[:IMMediate]", self._initiate)
        self.on("FORMat[:DATA]?", lambda _: self.transfer["format"].replace("ASC", "ASC,0"))
        self.on("CONFigure:CHANnel:CATalog?", lambda _: "'1,Ch1'")
        self.on("CONFigure:TRACe:CATalog?", self._trace_catalogue)
        self.on("CALCulate#:PARameter:SDEFine", self.define)
        self.on("CALCulate#:PARameter:DEFine:SGRoup", self._define_group)
        self.on("CALCulate#:PARameter:DELete:SGRoup", lambda _: self.settings.update(group=()))
        self.on("CALCulate#:DATA?", lambda call: self._data(self.settings["selected"], call.argument))
        self.on("CALCulate#:DATA:TRACe?", lambda call: self._data(*[*call.arguments, "", ""][:2]))
        self.on("CALCulate#:DATA:SGRoup?", self._group_data)
        self.on("CALCulate#:DATA:STIMulus?", self.stimulus)
        self.on("[SENSe#:]CORRection:SSTate?", lambda _: "'Cal'" if self.settings["correction"] else "'Cal Off'")
        self.on("[SENSe#:]CORRection:DATE?", lambda _: "'01/15/26,08:30:00'")

    def names(self) -> list[str]:
        return [*super().names(), *self._group()]

    def define(self, call: Call) -> None:
        super().define(call)
        self.settings["selected"] = call.arguments[0]

    def _initiate(self, _: Call) -> None:
        if self.is_continuous():
            raise CommandError(-213, "Init ignored")
        self.trigger(self.settings["sweep_count"])

    def _trace_catalogue(self, _: Call) -> str:
        return self.quoted(",".join(f"{index},{name}" for index, name in enumerate(self.names(), 1)))

    def _data(self, name: str, kind: str) -> Answer:
        # UCData is absent because it is an error for S-parameters.
        return self.trace_data(name, choice("SDATa", "FDATa", "NCData")(kind))

    def _group(self) -> list[str]:
        return [f"Ch1_SG_S{to}{source}" for to in self.settings["group"] for source in self.settings["group"]]

    def _define_group(self, call: Call) -> None:
        self.settings["group"] = tuple(map(whole(1, 2), call.arguments))
        for name in self._group():
            self.traces.forget(name)

    def _group_data(self, call: Call) -> Answer:
        choice("SDATa")(call.argument)
        if not self._group():
            raise CommandError(-221, "Settings conflict;no S-parameter group")
        return self.block(np.concatenate([self.traces.pairs(name, name[-3:]) for name in self._group()]))
