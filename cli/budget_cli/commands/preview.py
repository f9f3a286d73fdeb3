"""`budget-engine preview`."""

from __future__ import annotations

from typing import Annotated

import typer

from budget_cli.options import shared as options

Port = Annotated[
    int, typer.Option("--port", min=0, max=65535, metavar="N", help="By default a free one.", show_default=False)
]


def command(
    file: options.File,
    setup: options.Setups = None,
    at: options.At = None,
    lang: options.Language = None,
    port: Port = 0,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False,
) -> None:
    """Show a budget in the browser, and follow each save."""
    from budget_cli.preview.pages import Preview
    from budget_cli.preview.server import serve
    from budget_cli.preview.watched_budget import Sources
    from budget_exporters.formats.html.preview import Choice

    typed = {
        name: values if isinstance(values, str) else "; ".join(values) for name, values in options.parse_at(at).items()
    }
    preview = Preview(Sources(options.found(file)), lang)
    serve(preview, Choice(tuple(setup or ()), typed), port, browse=not no_browser)
