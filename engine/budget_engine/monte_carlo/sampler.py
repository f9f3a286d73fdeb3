"""Runs the Monte Carlo method of JCGM 101 over a grid, on several threads and in bounded memory."""

from __future__ import annotations

import math
import os
import threading
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Literal, TypeAlias, TypeVar

import numpy as np

from budget_engine import caps
from budget_engine.array_types import Array
from budget_engine.errors import refusal
from budget_engine.evaluation.setup_on_grid import Run
from budget_engine.monte_carlo.trials import Experiment, Summary, outputs, summarised, tolerance
from budget_engine.monte_carlo.variates import BLOCK, InputGroup, Variates

T = TypeVar("T")
R = TypeVar("R")
Trials: TypeAlias = int | Literal["adaptive"]
Progress: TypeAlias = Callable[[float], None]
_KEPT_BYTES = 200_000_000  # for variates that serve many points
_OUTPUT_BYTES = 330_000_000  # for the trials of the points in work
_ROUND = 8  # blocks between two tests of the adaptive procedure


class _Stopped(Exception):
    """Ends a thread's work after Ctrl-C or a failure elsewhere."""


def check_options(trials: Trials, seed: int, threads: int | None) -> None:
    if trials != "adaptive" and not (isinstance(trials, int | np.integer) and 100 <= trials <= caps.TRIALS):
        raise refusal(
            f"{trials} trials are not possible", fix=f"Give a whole number from 100 to {caps.TRIALS}, or adaptive."
        )
    if seed < 0 or (threads is not None and threads < 1):
        raise refusal(
            "the seed or the number of threads is out of range", fix="Give a seed from 0, and threads from 1."
        )


class Sampler:
    """Works out a list of experiments: each on a thread of its own or, for a single one, its blocks side by side."""

    def __init__(self, run: Run, trials: Trials, seed: int, threads: int | None, progress: Progress | None) -> None:
        self.run, self.trials, self.seed, self.progress = run, trials, seed, progress
        self.threads = min(threads or min(os.cpu_count() or 1, 8), 4 * (os.cpu_count() or 1))
        self._kept: dict[tuple[InputGroup, int], list[Variates]] = {}
        self._room = 0
        self._stop, self._counting = threading.Event(), threading.Lock()
        self._done: dict[Experiment, float] = {}
        self._total = 1

    def summaries(self, experiments: Sequence[Experiment]) -> list[Summary]:
        most = caps.TRIALS if self.trials == "adaptive" else self.trials
        at_once = min(self.threads, _OUTPUT_BYTES // (8 * most))
        self._total = len(experiments) or 1
        self._room = _KEPT_BYTES // (4 * BLOCK) if len(experiments) > 1 else 0
        if len(experiments) >= 4 * at_once > 4:
            return self._parallel(lambda experiment: self._summary(experiment, 1), experiments, at_once)
        summaries = [self._summary(experiment, self.threads) for experiment in experiments]
        self._report()
        return summaries

    def forget(self) -> None:
        """Free the kept variates."""
        self._kept, self._room = {}, 0

    def variates(self, experiment: Experiment, block: int) -> dict[str, Variates]:
        found: dict[str, Variates] = {}
        for source in experiment.sources:
            drawn = self._kept.get((source, block))
            if drawn is None:
                drawn = source.draw(self.seed, block)
                if self._room >= len(drawn):
                    self._room -= len(drawn)
                    self._kept[source, block] = drawn
            found.update(zip((marginal.name for marginal in source.marginals), drawn, strict=True))
        return found

    def _summary(self, experiment: Experiment, threads: int) -> Summary:
        count = caps.TRIALS // BLOCK * BLOCK if self.trials == "adaptive" else int(self.trials)
        y, blocks = np.empty(count), math.ceil(count / BLOCK)

        def fill(block: int) -> Array:
            if self._stop.is_set():
                raise _Stopped
            part = y[block * BLOCK : (block + 1) * BLOCK]
            part[:] = outputs(self.run, experiment, self.variates(experiment, block))[: len(part)]
            with self._counting:
                self._done[experiment] = max(self._done.get(experiment, 0), block / blocks)
            return part

        if self.trials == "adaptive":
            y = y[: self._adapt(experiment, fill, blocks, threads) * BLOCK]
        else:
            self._parallel(fill, range(blocks), threads)
        summary = summarised(y, experiment.probability, experiment.claims)
        self._done[experiment] = 1.0
        return summary

    def _adapt(self, experiment: Experiment, fill: Callable[[int], Array], most: int, threads: int) -> int:
        """The number of blocks after which y, u and the interval are stable (7.9.4), to δ/5 as clause 8.2 asks."""
        batches: list[Summary] = []
        has_variance = all(marginal.has_variance for source in experiment.sources for marginal in source.marginals)
        while len(batches) < most:
            blocks = range(len(batches), min(len(batches) + _ROUND, most))
            batches += self._parallel(lambda b: summarised(fill(b).copy(), experiment.probability), blocks, threads)
            figures = np.array([(*batch.interval, batch.value, batch.u) for batch in batches])
            u = figures[:, 3].mean() if has_variance else (figures[:, 1] - figures[:, 0]).mean() / 4
            scatter = figures[:, : 4 if has_variance else 2].std(axis=0, ddof=1) / math.sqrt(len(batches))
            if not (2 * scatter > tolerance(u) / 5).any() or not u:
                break
        return len(batches)

    def _parallel(self, work: Callable[[T], R], items: Iterable[T], threads: int) -> list[R]:
        """Only the calling thread of the whole run waits, so that Ctrl-C reaches it and it can report progress."""
        if threads == 1 and threading.current_thread().name.startswith("monte-carlo"):
            return [work(item) for item in items]
        with ThreadPoolExecutor(threads, "monte-carlo") as pool:
            try:
                futures = [pool.submit(work, item) for item in items]
                for future in futures:
                    while not wait([future], timeout=0.1).done:
                        self._report()
                    future.result()
                    self._report()
                return [future.result() for future in futures]
            except BaseException:
                self._stop.set()
                pool.shutdown(cancel_futures=True)
                raise

    def _report(self) -> None:
        if self.progress:
            self.progress(sum(list(self._done.values())) / self._total)
