import contextlib
import errno
import os
import sys
import tempfile
from pathlib import Path

import pytest

from budget_engine import BudgetEngineError
from budget_engine.acquisition.simulators.server import Simulator
from budget_engine.files.atomic import write_atomically


def test_creates_and_replaces(tmp_path):
    path = tmp_path / "new" / "a.xlsx"
    for data in (b"first", b"second"):
        write_atomically(path, data)
        assert path.read_bytes() == data
    assert list(path.parent.iterdir()) == [path]


@pytest.mark.parametrize(("code", "words"), [(errno.EACCES, "open in Excel"), (errno.ENOSPC, "Nothing was changed")])
def test_a_failure_leaves_the_old_file(tmp_path, monkeypatch, code, words):
    def fail(*_):
        raise OSError(code, "refused")

    path = tmp_path / "a.xlsx"
    path.write_bytes(b"old")
    monkeypatch.setattr(Path, "replace", fail)
    with pytest.raises(BudgetEngineError, match=words):
        write_atomically(path, b"new")
    assert path.read_bytes() == b"old" and list(tmp_path.iterdir()) == [path]


FILES = {
    "b.yaml": """
        format: 1
        parameters:
          f: {unit: GHz, values: [1, 2], valid: 1 to 2}
          G: {value: 0.1, valid: 0 to 1}
        measurement: {f: frequency, G: abs(S11)}
        model: {y: G + x}
        quantities:
          x: {standard: 0.01}
        """,
    "job.yaml": """
        format: 1
        certificate:
          number: 1
          date: 2026-03-31
          laboratory: {name: Laboratory, city: Town, country: DE}
          customer: {name: Customer, city: City}
          item: {name: Load, serial: "1"}
          responsible: Head
        """,
    "cal.yaml": """
        format: 1
        method: sol
        standards:
          short: {measured: short.s1p, definition: short.s1p}
          open: {measured: open.s1p, definition: open.s1p}
          load: {measured: load.s1p, definition: load.s1p}
        """,
    **{
        f"{name}.s1p": f"# GHz S RI R 50\n1 {value} 0\n2 {value} 0\n"
        for name, value in {"short": -1, "open": 1, "load": 0, "dut": 0.1, "known": 0.101}.items()
    },
    "pads.csv": "Sollwert in dB;Messwert in dB\n10,00;10,02\n20,00;19,97\n",
    "old.csv": "Größe;Halbbreite;Verteilung;Teiler\nA;0,1;Rechteck;1,732\nB;0,2;Rechteck;1,732\n",
}
VERIFY = "verify b.yaml dut.s1p --reference known.s1p --uncertainty 0.005"
COMMANDS = [
    *(f"render b.yaml -o out.{form}" for form in ("xlsx", "html", "md", "csv")),
    "annex b.yaml -o out.xlsx",
    *(f"measure b.yaml dut.s1p --certificate job.yaml -o out.{form}" for form in ("xlsx", "json", "xml")),
    f"{VERIFY} -o out.md",
    f"{VERIFY} --force --table out.yaml",
    "ripple --attenuators pads.csv --force -o out.yaml",
    "kit keysight_35 short --at f=1GHz -o out.csv",
    "kit keysight_35 short --at f=1GHz --force -o out.s1p",
    "correct cal.yaml dut.s1p --force -o out.s1p",
    "import old.csv --force -o out.yaml",
    "acquire SIMULATOR --force -o out.s1p",
]


@contextlib.contextmanager
def full_disk():
    """The system itself refuses all but the first bytes of any file, whichever code writes it."""
    resource = pytest.importorskip("resource")
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sys, "dont_write_bytecode", True)  # a cut-off .pyc would be kept
        patch.delenv("BUDGET_ENGINE_DEBUG")
        resource.setrlimit(resource.RLIMIT_FSIZE, (20, before[1]))
        try:
            yield 2
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, before)


@contextlib.contextmanager
def interruption():
    def interrupt(descriptor):
        os.ftruncate(descriptor, 20)
        raise KeyboardInterrupt

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(os, "fsync", interrupt)
        yield 130


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@pytest.mark.parametrize("command", COMMANDS)
def test_a_command_that_cannot_finish_leaves_everything_as_it_was(cli, write, tmp_path, monkeypatch, command):
    for name, text in FILES.items():
        write(text, name)
    (tmp_path / "temporary").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "temporary"))
    with Simulator("e8361a") if "SIMULATOR" in command else contextlib.nullcontext() as simulator:
        arguments = [simulator.resource if word == "SIMULATOR" else word for word in command.split()]
        assert f"Wrote {arguments[-1]}" in cli(*arguments).err
        before = contents(tmp_path)
        for fault in (interruption, full_disk):
            with fault() as status:
                outcome = cli(*arguments)
            assert outcome.status == status and "Wrote" not in outcome.err
            assert contents(tmp_path) == before
        assert os.strerror(errno.EFBIG) in outcome.err


@pytest.mark.parametrize("fault", [interruption, full_disk])
@pytest.mark.parametrize("command", ["init new/lab", "render b.yaml --md -o new/folder/"])
def test_no_new_folder_is_left(cli, write, tmp_path, command, fault):
    budget = write(FILES["b.yaml"], "b.yaml")
    with fault() as status:
        outcome = cli(*command.split())
    assert outcome.status == status and list(tmp_path.iterdir()) == [tmp_path / budget]
