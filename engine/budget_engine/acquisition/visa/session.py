"""One visit to an instrument: open it, choose its driver, let the driver work, and leave it as it was found."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass

from budget_engine.acquisition.readings import Request
from budget_engine.acquisition.visa import catalogue
from budget_engine.acquisition.visa.driver import Driver
from budget_engine.acquisition.visa.hp_vna import HP_IB
from budget_engine.acquisition.visa.link import Link
from budget_engine.acquisition.visa.transport import Port, Silence
from budget_engine.errors import BudgetEngineError, Place, Problem, located, refusal, shortened, suggestion, warning

USUAL_TIMEOUT = 10.0
_IDENTITY_SECONDS = 3.0
_RECOVERY_SECONDS = 1.0


@dataclass(frozen=True)
class Session:
    link: Link
    name: str
    driver: Driver
    notices: list[Problem]


@contextmanager
def session(resource: str, request: Request) -> Iterator[Session]:
    timeout = USUAL_TIMEOUT if request.timeout is None else request.timeout
    if not 0 < timeout < math.inf:
        raise refusal(f"a time-out of {timeout:g} s is not possible", fix="Give a positive number of seconds.")
    if name := (request.driver or "").lower():
        _check_options(name, catalogue.named(name), request)
    with located(Place(resource)), closing(Port(resource, timeout)) as port:
        visit = _introduced(Link(port), name)
        _check_options(visit.name, visit.driver, request)
        try:
            yield visit
            visit.link.check("the measurement")
        except BaseException as error:
            more = _recover(visit.link)
            if isinstance(error, BudgetEngineError):
                raise BudgetEngineError(*error.problems, *more) from None
            if more and isinstance(error, KeyboardInterrupt):
                raise BudgetEngineError(Problem("interrupted"), *more) from None
            raise
        try:
            visit.link.put_back()
        except BudgetEngineError as error:
            raise BudgetEngineError(*error.problems, *_recover(visit.link)) from None
        except KeyboardInterrupt:
            raise BudgetEngineError(Problem("interrupted"), *_recover(visit.link)) from None
        if left := _left_changed(visit.link):
            raise BudgetEngineError(*left)


def _check_options(name: str, driver: Driver, request: Request) -> None:
    for option in request.options:
        if option not in driver.options:
            known = f"Its options are: {', '.join(driver.options)}." if driver.options else "It has none."
            raise refusal(f"the driver {name} has no option {option}", fix=suggestion(option, driver.options, known))


def _introduced(link: Link, name: str) -> Session:
    notices, probed = [], False
    if name:
        link.dialect = catalogue.named(name).dialect
        link.identity = link.ask(link.dialect.identify)
    else:
        probed = _identify(link)
        name = catalogue.name_for(shortened(link.identity, 200))
    driver = catalogue.named(name)
    link.dialect = driver.dialect
    if not catalogue.suits(driver, link.identity):
        cause = f"the driver {name} was not written for {shortened(link.identity, 200)}"
        notices.append(warning(cause, None, "Compare the readings with the instrument's display."))
    earlier = link.errors()
    # The last entry is then the complaint about *IDN?.
    if earlier := earlier[:-1] if probed else earlier:
        notices.append(warning(f"the error queue held, from before: {'; '.join(dict.fromkeys(earlier))}"))
    return Session(link, name, driver, notices)


def _identify(link: Link) -> bool:
    """Whether the instrument was silent at *IDN?, as one older than IEEE 488.2 is, and was asked in HP's way."""
    try:
        link.port.send(link.dialect.identify)
        link.identity = link.port.line(link.dialect.identify, min(link.port.timeout, _IDENTITY_SECONDS))
        return False
    except Silence:
        link.port.start_afresh()
    try:
        link.identity = link.ask(HP_IB.identify)
    except Silence:
        fix = "Check the cable and the address. For a slow instrument, name its --driver and raise --timeout."
        raise refusal("there is no reply to *IDN? or to OUTPIDEN", fix=fix) from None
    return True


def _recover(link: Link) -> list[Problem]:
    """Put the settings back after a failure. The error queue may tell why a reply never came."""
    found = []
    link.port.timeout = max(link.port.timeout, _RECOVERY_SECONDS)
    with suppress(BudgetEngineError, KeyboardInterrupt):
        link.port.start_afresh()
        if queued := link.errors():
            found.append(Problem(f"the instrument reports {'; '.join(dict.fromkeys(queued))}"))
        link.put_back()
    return [*found, *_left_changed(link)]


def _left_changed(link: Link) -> list[Problem]:
    if not link.outstanding:
        return []
    fix = "Check them on the instrument before you measure again. Each command names the value that was found."
    return [Problem(f"these settings could not be put back: {' | '.join(link.outstanding)}", None, fix)]
