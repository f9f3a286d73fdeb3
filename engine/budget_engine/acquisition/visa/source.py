"""An instrument as a source of measured data. PyVISA is imported only when one is opened."""

from __future__ import annotations

import re
from dataclasses import replace
from datetime import datetime

from budget_engine.acquisition.readings import Readings, Request
from budget_engine.errors import Place, refusal

_RESOURCE = re.compile(r"(GPIB|TCPIP|USB|ASRL|VXI|PXI|VICP|PRLGX)[^:\s]*::\S.*|visa://.+", re.IGNORECASE)


class VisaSource:
    def accepts(self, name: str) -> bool:
        return bool(_RESOURCE.fullmatch(name))

    def read(self, name: str, request: Request) -> Readings:
        from budget_engine.acquisition.visa.session import session

        with session(name, request) as visit:
            readings = visit.driver.read(visit.link, request)
        about = {
            "instrument": visit.link.identity,
            "resource": name,
            "driver": visit.name,
            "time": datetime.now().astimezone().isoformat(timespec="seconds"),
            **readings.about,
        }
        notices = [replace(each, place=each.place or Place(name)) for each in (*visit.notices, *readings.notices)]
        return replace(readings, origin=name, about=about, notices=notices)

    def zero(self, name: str, request: Request) -> float:
        """Zero a power sensor, whose signal must be off. Pass the result to `zeroing.after_zeroing`."""
        from budget_engine.acquisition.visa.session import session

        with session(name, request) as visit:
            if visit.driver.zero is None:
                raise refusal(f"the driver {visit.name} has nothing to zero", fix="Leave out --zero.")
            return visit.driver.zero(visit.link, request)
