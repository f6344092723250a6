"""This module is the command `ecgc serve`, which starts the web viewer."""

from __future__ import annotations

import os
import sys
import threading
from pathlib import Path

import click

from ecgc.cli.output import report


@click.command()
@click.argument(
    "path", metavar="[FILE or FOLDER]", required=False, type=click.Path(exists=True, path_type=Path)
)
@click.option("--host", default="127.0.0.1", help="The address to listen on. Any but loopback needs a token.")
@click.option("--port", type=click.IntRange(0, 65535), help="By default 8642, or else any that is free.")
@click.option(
    "--private", is_flag=True, help="Ask for a token on loopback too, as on a machine with other users."
)
@click.option(
    "--max-upload",
    metavar="MB",
    type=click.FloatRange(0, min_open=True),
    default=4000,
    help="What one user's uploads may take together; 4000 by default.",
)
@click.option("--no-browser", is_flag=True, help="Only print the address.")
def serve(
    path: Path | None, host: str, port: int | None, private: bool, max_upload: float, no_browser: bool
) -> None:
    """View ECGs in a browser. A token is taken from $ECGC_TOKEN, or else made and printed."""
    import secrets
    import webbrowser

    from ecgc._extras import require

    require("viewer", "the viewer")
    from ecgc.viewer import access_control, server

    is_local = access_control.is_loopback(host)
    token = os.environ.get("ECGC_TOKEN") or (secrets.token_urlsafe(24) if private or not is_local else None)
    if not is_local:
        report(
            "warning", "the connection is not encrypted; outside a trusted network, put TLS in front of it"
        )

    def ready(address: str) -> None:
        click.echo(address)
        click.echo("Open that address. Ctrl-C stops the viewer, and removes the uploads.", err=True)
        has_screen = sys.platform != "linux" or {"DISPLAY", "WAYLAND_DISPLAY"} & os.environ.keys()
        if has_screen and is_local and sys.stdout.isatty() and not no_browser:
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()

    server.serve(path and Path(os.path.abspath(path)), host, port, token, round(max_upload * 1e6), ready)
