"""The drivers that there are: those shipped, and those that other packages add as entry points."""

from __future__ import annotations

import re
from importlib.metadata import entry_points

from budget_engine.acquisition.visa import hp_vna, power_meters, scpi_vna, spectrum_analyser
from budget_engine.acquisition.visa.driver import Driver
from budget_engine.errors import BudgetEngineError, Problem, refusal, suggestion

GROUP = "budget_engine.drivers"
SHIPPED = {
    "8753c": hp_vna.HP_8753C,
    "8722d": hp_vna.HP_8722D,
    "e8361a": scpi_vna.E8361A,
    "znc": scpi_vna.ZNC,
    "nrvd": power_meters.NRVD,
    "nrp": power_meters.NRP,
    "n1912a": power_meters.N1912A,
    "e4440a": spectrum_analyser.E4440A,
}


def names() -> list[str]:
    return list(dict.fromkeys([*SHIPPED, *(entry.name.lower() for entry in entry_points(group=GROUP))]))


def named(name: str) -> Driver:
    """A shipped driver cannot be replaced, so that installing a package does not change a validated measurement."""
    if name in SHIPPED:
        return SHIPPED[name]
    for entry in entry_points(group=GROUP):
        if entry.name.lower() == name:
            fix = "Repair or uninstall the package that it comes from."
            try:
                driver = entry.load()
            except Exception as error:
                raise refusal(f"the driver {name} ({entry.value}) cannot be loaded: {error}", fix=fix) from None
            if not isinstance(driver, Driver):
                raise refusal(f"the driver {name} ({entry.value}) is not a Driver", fix=fix)
            return driver
    raise refusal(f"there is no driver {name}", fix=suggestion(name, names(), f"There are: {', '.join(names())}."))


def suits(driver: Driver, identity: str) -> bool:
    return bool(re.search(driver.identity, identity, re.IGNORECASE))


def name_for(identity: str) -> str:
    broken: list[Problem] = []
    for name in names():
        try:
            if suits(named(name), identity):
                return name
        except BudgetEngineError as error:
            broken += error.problems
    fix = f"If it takes the commands of a related model, name that with --driver: {', '.join(names())}."
    raise BudgetEngineError(Problem(f"there is no driver for {identity!r}", None, fix), *broken)
