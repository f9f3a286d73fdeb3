"""The addresses that the preview answers. None of them writes, and none takes the name of a file."""

from __future__ import annotations

import asyncio
import re
from urllib.parse import quote

from starlette.applications import Starlette
from starlette.datastructures import Headers, MutableHeaders
from starlette.requests import Request
from starlette.responses import HTMLResponse, PlainTextResponse, Response
from starlette.routing import Route
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from budget_cli.preview.pages import Preview
from budget_cli.preview.watched_budget import recorded
from budget_engine.errors import Problem
from budget_exporters.formats.html.preview import Choice, script

_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
# Any port, since a forwarded one has another number. It is the name that DNS rebinding cannot forge.
_OWN_HOST = re.compile(r"(127\.0\.0\.1|localhost)(:\d+)?", re.IGNORECASE)
_HEADERS = {
    # The figures and tables carry style attributes. A style can load nothing from elsewhere.
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; connect-src 'self'; style-src 'unsafe-inline'; "
    "img-src data:; form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "no-store",
}


def application(preview: Preview, initial: Choice) -> ASGIApp:
    def chosen(request: Request) -> Choice:
        return Choice.from_query(request.query_params.multi_items()) or initial

    def page(request: Request) -> Response:
        return HTMLResponse(preview.page(chosen(request)))

    def workbook(request: Request) -> Response:
        errors: list[Problem] = []
        with recorded(errors):
            name = quote(f"{preview.sources.path.stem}.xlsx")
            headers = {"Content-Disposition": f"attachment; filename*=UTF-8''{name}"}
            return Response(preview.workbook(chosen(request)), media_type=_XLSX, headers=headers)
        return PlainTextResponse("\n".join(map(str, errors)), 409)

    async def version(request: Request) -> Response:
        """Waits for a save, but only for half a second, so that open tabs hold up neither each other nor Ctrl-C."""
        for _ in range(50):
            if preview.sources.state.version != request.query_params.get("after"):
                break
            await asyncio.sleep(0.01)
        return PlainTextResponse(preview.sources.state.version)

    routes = [
        Route("/", page),
        Route("/version", version),
        Route("/workbook", workbook),
        Route("/changes", lambda _: HTMLResponse(preview.changes())),
        Route("/live.js", lambda _: Response(script(), media_type="text/javascript")),
    ]
    return _guarded(Starlette(routes=routes))


def _guarded(app: ASGIApp) -> ASGIApp:
    async def guard(scope: Scope, receive: Receive, send: Send) -> None:
        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        answer = app
        if not _OWN_HOST.fullmatch(Headers(scope=scope).get("host", "")):
            answer = PlainTextResponse("The preview answers only as 127.0.0.1 or localhost.", 400)
        elif scope["method"] != "GET":
            answer = PlainTextResponse("The preview is read-only.", 405, {"Allow": "GET"})
        await answer(scope, receive, with_headers)

    return guard
