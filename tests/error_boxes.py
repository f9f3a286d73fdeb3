"""An imperfect analyser, worked forward from its signal-flow graph, and the calibration files that it would give."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import yaml

FREQUENCY = np.linspace(1e9, 8e9, 15)


def two_port(s11, s21, s12, s22):
    return np.stack(np.broadcast_arrays(s11, s12, s21, s22), axis=-1).reshape(-1, 2, 2).astype(complex)


def cascade(a, b):
    echoes = 1 - a[:, 1, 1] * b[:, 0, 0]
    return two_port(
        a[:, 0, 0] + a[:, 0, 1] * a[:, 1, 0] * b[:, 0, 0] / echoes,
        a[:, 1, 0] * b[:, 1, 0] / echoes,
        a[:, 0, 1] * b[:, 0, 1] / echoes,
        b[:, 1, 1] + b[:, 0, 1] * b[:, 1, 0] * a[:, 1, 1] / echoes,
    )


def drawn(rng, low, high, points):
    """Magnitudes between the two limits, at any phase."""
    return rng.uniform(low, high, points) * np.exp(2j * np.pi * rng.random(points))


def delayed(delay, frequency=FREQUENCY):
    return np.exp(-2j * np.pi * frequency * delay)


def line(delay, frequency=FREQUENCY, loss=0.98):
    return two_port(0, loss * delayed(delay, frequency), loss * delayed(delay, frequency), 0)


def device(seed=0, frequency=FREQUENCY):
    """Neither reciprocal nor symmetric."""
    rng = np.random.default_rng([seed, 1])
    return two_port(*(drawn(rng, 0.1, 0.7, len(frequency)) for _ in range(4)))


@dataclass(frozen=True)
class Analyser:
    """The device lies between port 2 of `first` and port 1 of `second`. The pairs are forward, then reverse."""

    frequency: np.ndarray
    first: np.ndarray
    second: np.ndarray
    switch: tuple
    leak: tuple

    def read(self, s):
        """The raw two-port data of a device. The idle port ends in its switch term."""
        whole = cascade(cascade(self.first, s), self.second)
        (s11, s12), (s21, s22), (forward, reverse) = *whole.transpose(1, 2, 0), self.switch
        m21, m12 = s21 / (1 - s22 * forward), s12 / (1 - s11 * reverse)
        return two_port(s11 + s12 * forward * m21, m21 + self.leak[0], m12 + self.leak[1], s22 + s21 * reverse * m12)

    def read_reflect(self, gamma, on_port_2=None):
        """The raw two-port data with a one-port on each port."""
        return self.read(two_port(gamma + 0 * self.frequency, 0, 0, gamma if on_port_2 is None else on_port_2))

    def without_switch_terms(self):
        return replace(self, switch=(0 * self.frequency, 0 * self.frequency))


def analyser(seed=0, frequency=FREQUENCY, leak=0.0):
    rng, n = np.random.default_rng([seed, 0]), len(frequency)
    boxes = [
        two_port(*(drawn(rng, *size, n) for size in [(0.02, 0.25), (0.5, 1), (0.5, 1), (0.02, 0.25)])) for _ in "12"
    ]
    switch, leaks = (tuple(drawn(rng, size / 2, size, n) for _ in "fr") for size in (0.2, leak))
    return Analyser(frequency, *boxes, switch, leaks)


def write_touchstone(path, s, frequency=FREQUENCY, comment="", reference=50):
    """For `s` of the shape (n,) or (n, 2, 2). Returns the file's name."""
    columns = np.asarray(s, dtype=complex).T.reshape(-1, len(frequency))
    rows = np.column_stack([frequency, *(part for column in columns for part in (column.real, column.imag))])
    lines = [f"! {comment}", f"# Hz S RI R {reference}", *(" ".join(map(repr, row)) for row in rows.tolist())]
    Path(path).write_text("\n".join(lines) + "\n", encoding="utf-8")
    return Path(path).name


def read_touchstone(path):
    """The S-parameters of a file in real and imaginary parts, of the shape (n,) or (n, 2, 2)."""
    table = np.loadtxt(path, comments=("!", "#"), encoding="utf-8")
    s = table[:, 1::2] + 1j * table[:, 2::2]
    return s[:, 0] if s.shape[1] == 1 else two_port(*s.T)


def reflects(frequency=FREQUENCY):
    return {
        "short": -0.99 * delayed(12e-12, frequency),
        "open": 0.98 * delayed(10e-12, frequency),
        "load": 0.02 * delayed(70e-12, frequency),
    }


def calibration(method, vna, folder=Path()):
    """Writes the raw data and the definitions of a method's standards. Returns what the calibration file holds."""
    f = vna.frequency

    def file(name, s):
        return write_touchstone(folder / f"{name}.s{1 if s.ndim == 1 else 2}p", s, f)

    standards = {}
    for name, gamma in reflects(f).items():
        if name == "short" or method not in ("tsd", "trl"):
            raw = vna.read_reflect(gamma)
            measured = file(f"raw_{name}", raw[:, 0, 0] if method == "sol" else raw)
            standards[name] = {
                "measured": measured,
                "definition": "ideal short" if method == "trl" else file(name, gamma),
            }
    content = {"format": 1, "method": method, "standards": standards}
    adapter = line(80e-12, f) + two_port(0.03 * delayed(20e-12, f), 0, 0, -0.05j * delayed(50e-12, f))
    if method in ("solt", "uosm"):
        known = {"definition": file("thru", adapter)} if method == "solt" else {"delay": "75 ps"}
        standards["thru"] = {"measured": file("raw_thru", vna.read(adapter)), **known}
    if method in ("tsd", "trl"):
        standards["thru"] = {"measured": file("raw_thru", vna.read(line(0, f, loss=1)))}
        standards["line"] = {"measured": file("raw_line", vna.read(line(0.5 / (f[0] + f[-1]), f)))}
    if method in ("uosm", "tsd", "trl"):
        content["switch_terms"] = file("switch", two_port(0, *vna.switch, 0))
    if method != "sol" and np.any(vna.leak):
        content["isolation"] = file("raw_isolation", vna.read_reflect(0))
    return content


def write_calibration(content, path=Path("calibration.yaml")):
    Path(path).write_text(yaml.safe_dump(content, sort_keys=False), encoding="utf-8")
    return Path(path)
