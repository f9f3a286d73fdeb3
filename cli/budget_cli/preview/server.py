"""Runs the preview on the loopback address until Ctrl-C."""

from __future__ import annotations

import contextlib
import errno
import os
import socket
import threading
import webbrowser

import uvicorn

from budget_cli.console import tell
from budget_cli.preview.pages import Preview
from budget_cli.preview.routes import application
from budget_engine.errors import refusal
from budget_engine.files.text import shown
from budget_exporters.formats.html.preview import Choice

_HOST = "127.0.0.1"


def serve(preview: Preview, initial: Choice, port: int, *, browse: bool) -> None:
    app = application(preview, initial)
    config = uvicorn.Config(app, lifespan="off", ws="none", log_config=None, log_level="error", proxy_headers=False)
    stop = threading.Event()
    watcher = threading.Thread(target=preview.sources.follow, args=(stop,))
    with _listening(port) as listener, contextlib.suppress(KeyboardInterrupt):
        watcher.start()
        try:
            url = f"http://{_HOST}:{listener.getsockname()[1]}/"
            tell(f"Following {shown(preview.sources.path)}. Ctrl-C ends the preview.")
            print(url, flush=True)
            if browse:
                # Some browsers return only when they are closed.
                threading.Thread(target=_browse, args=(url,), daemon=True).start()
            uvicorn.Server(config).run([listener])
        finally:
            stop.set()
            watcher.join()


def _listening(port: int) -> socket.socket:
    try:
        listener = socket.create_server((_HOST, port))
    except OSError as error:
        reason = "is in use" if error.errno == errno.EADDRINUSE else f"cannot be used: {os.strerror(error.errno or 0)}"
        fix = "Choose another with --port, or leave it out for a free one."
        raise refusal(f"port {port} {reason}", fix=fix) from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _browse(url: str) -> None:
    if not webbrowser.open(url):
        tell("No browser could be started. Open the address by hand.")
