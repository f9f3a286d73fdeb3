"""The preview as a process of its own. With one normal input and k = 2, U is twice the limit."""

import http.client
import io
import os
import shutil
import signal
import socket
import subprocess
import sys
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit

import openpyxl
import pytest

from browser import browser, tab  # noqa: F401

pytestmark = pytest.mark.xdist_group("preview")

BUDGET = """\
format: 1
parameters:
  f: {unit: GHz, values: [1, 2], valid: 0 to 5}
setups:
  A: tables/a.yaml
  B: tables/b.yaml
model:
  y: x
quantities:
  x:
    distribution: normal
    standard: a * f / 1[GHz]
"""


def table(limit):
    return f"format: 1\nlimits:\n  a: {limit}\n"


@dataclass
class Server:
    process: subprocess.Popen
    url: str

    def ask(self, path="/", method="GET", **headers):
        connection = http.client.HTTPConnection("127.0.0.1", urlsplit(self.url).port, timeout=60)
        try:
            connection.request(method, path, headers=headers)
            response = connection.getresponse()
            return response.status, response.read(), response.headers
        finally:
            connection.close()

    def text(self, path="/"):
        return self.ask(path)[1].decode()

    def after(self, action):
        """The page, once the watcher alone has noticed the action."""
        version = self.text("/version")
        action()
        assert any(self.text(f"/version?after={version}") != version for _ in range(40))
        return self.text()


@contextmanager
def previews(folder):
    """Writes the files, and gives a function that starts a preview of them."""
    (folder / "tables").mkdir()
    for name, text in {"budget.yaml": BUDGET, "tables/a.yaml": table(0.011), "tables/b.yaml": table(0.017)}.items():
        (folder / name).write_text(text, encoding="utf-8")
    processes = []

    def start(*options):
        command = [sys.executable, "-m", "budget_cli", "preview", "budget.yaml", "--no-browser", *options]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        processes.append(subprocess.Popen(command, cwd=folder, text=True, **pipes))
        return Server(processes[-1], processes[-1].stdout.readline().strip())

    try:
        yield start
    finally:
        for process in processes:
            process.kill()
            process.communicate()


@pytest.fixture
def start(write):
    with previews(Path.cwd()) as start:
        yield start


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """For the tests that change no file."""
    with previews(tmp_path_factory.mktemp("preview")) as start:
        yield start("--setup", "B", "--at", "f=2.5GHz", "--lang", "de")


def test_editing_breaking_and_mending_in_chromium(start, write, tab):  # noqa: F811
    expect = pytest.importorskip("playwright.sync_api").expect
    expect.set_options(timeout=15_000)
    server, complaints = start(), []
    tab.on("console", lambda message: complaints.append(message.text))
    tab.on("pageerror", lambda error: complaints.append(error))
    tab.goto(server.url)
    main, errors = tab.locator("main"), tab.locator("#errors")
    expect(main).to_contain_text("0.022")
    tab.evaluate("scrollTo(0, 300)")
    position = pytest.approx(main.bounding_box()["y"], abs=1)

    write(table(0.013), "tables/a.yaml")
    expect(main).to_contain_text("0.026")
    expect(main).not_to_contain_text("0.022")
    write(table("<b>oops"), "tables/a.yaml")
    expect(errors).to_contain_text("a.yaml:3")
    expect(errors).to_contain_text("a: <b>oops")
    expect(tab.locator("#stale")).to_be_visible()
    expect(main).to_contain_text("0.026")
    assert main.bounding_box()["y"] == position
    write(table(0.019), "tables/a.yaml")
    expect(main).to_contain_text("0.038")
    expect(errors).to_be_empty()
    assert main.bounding_box()["y"] == position

    tab.select_option("select", "B")
    expect(main).not_to_contain_text("0.038")
    for typed, part, expected in [("9 GHz", errors, "9 GHz"), ("2,5 GHz", main, "0.085")]:
        tab.fill("[name='at.f']", typed)
        tab.keyboard.press("Enter")
        expect(part).to_contain_text(expected)
    with tab.expect_download() as download:
        tab.click("#workbook")
    assert download.value.suggested_filename == "budget.xlsx"
    names = openpyxl.load_workbook(io.BytesIO(download.value.path().read_bytes())).sheetnames
    assert {"A", "B"} & set(names) == {"B"}
    tab.click("#since summary")
    expect(tab.locator("#changes")).to_contain_text("not in a git repository")
    assert complaints == []
    server.process.kill()
    expect(tab.locator("#ended")).to_be_visible()


def test_it_follows_the_files_that_the_budget_uses(start, write):
    def by_rename(text, name="budget.yaml"):
        return lambda: write(text, "saving.tmp").replace(name)

    write(table("[oops"), "tables/a.yaml")
    server = start()
    assert "once the errors are mended" in server.text()
    assert server.ask("/workbook")[0] == 409
    for limit, expanded in [(0.013, "0.026"), (0.019, "0.038")]:
        assert expanded in server.after(by_rename(table(limit), "tables/a.yaml"))
    assert "there is no file" in server.after(by_rename(BUDGET.replace("tables/a", "new/deep/c")))
    Path("new/deep").mkdir(parents=True)
    assert "0.046" in server.after(by_rename(table(0.023), "new/deep/c.yaml"))
    version = server.text("/version")
    write(table(0.5), "tables/a.yaml")
    assert server.text(f"/version?after={version}") == version
    assert 'id="stale"' in server.after(Path("budget.yaml").unlink)
    assert 'id="stale"' not in server.after(by_rename(BUDGET))


def test_options_set_the_first_choice(server):
    for path, expected in [
        ("/", "0,085"),
        ("/?setup=A", "0,022"),
        ("/?setup=C", "no setup C"),
        ("/?at.g=1", "no parameter g"),
    ]:
        assert expected in server.text(path)


@pytest.mark.skipif(not shutil.which("git"), reason="git is not installed")
def test_changes_since_the_last_commit(start, write):
    for arguments in ("init", "add .", "-c user.name=Test -c user.email=test@example.invalid commit -m First"):
        subprocess.run(["git", *arguments.split()], check=True, capture_output=True)
    server = start()
    assert "Nothing has changed" in server.text("/changes")
    write(table(0.022), "tables/a.yaml")
    assert "+100.0 %" in server.text("/changes")


def test_it_only_reads_and_only_for_its_own_host(server):
    assert server.url.startswith("http://127.0.0.1:")
    for path, method, host, expected in [
        ("/", "GET", "localhost:8000", 200),
        *(("/", "GET", host, 400) for host in ("example.invalid", "127.0.0.1.example.invalid", "")),
        *(("/", method, "127.0.0.1", 405) for method in ("POST", "PUT", "DELETE", "HEAD")),
        *((path, "GET", "127.0.0.1", 404) for path in ("/budget.yaml", "/tables/a.yaml", "/../budget.yaml")),
    ]:
        status, _, headers = server.ask(path, method, Host=host)
        assert status == expected, (path, method, host)
        assert "default-src 'none'; script-src 'self';" in headers["Content-Security-Policy"]


@pytest.mark.skipif(os.name == "nt", reason="the signal would reach the whole console")
def test_ctrl_c_ends_it_quietly(start):
    # A shell's background job ignores the signal, and its children would inherit that.
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    server = start()
    signal.signal(signal.SIGINT, previous)
    assert server.ask()[0] == 200
    server.process.send_signal(signal.SIGINT)
    assert server.process.wait(60) == 0
    assert server.process.stderr.read() == "Following budget.yaml. Ctrl-C ends the preview.\n"


def test_a_port_in_use(cli, write):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        outcome = cli("preview", write(BUDGET), "--port", port, "--no-browser")
    assert outcome.status == 2
    assert f"port {port} is in use" in outcome.err
