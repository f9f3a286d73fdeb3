import errno
from pathlib import Path

import pytest

from budget_engine import BudgetEngineError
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
