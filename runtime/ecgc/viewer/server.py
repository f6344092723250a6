"""This module runs the viewer's HTTP server until it is stopped."""

from __future__ import annotations

import contextlib
import signal
import socket
import tempfile
import threading
from collections.abc import Callable
from pathlib import Path
from urllib.parse import quote

import uvicorn

from ecgc.datasets.simulator import simulate
from ecgc.model import EcgError
from ecgc.viewer.app import create_app
from ecgc.viewer.recordings import Recording
from ecgc.viewer.traces import Filters

_USUAL_PORT = 8642


def _listening(host: str, port: int | None) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    if port is None:
        with contextlib.suppress(OSError):
            return socket.create_server((host, _USUAL_PORT), family=family)
    try:
        return socket.create_server((host, port or 0), family=family)
    except OSError as error:
        raise EcgError(
            f"cannot listen on {host}{f' port {port}' if port else ''}: {error.strerror}"
        ) from error


def _warm_up() -> None:
    """Load the kernels and models while the user looks for a file."""
    recording = Recording(simulate(), "")
    recording.analysis.result()
    recording.traces.window([0], 0, 1000, 1000, Filters(True, 50, 40))


def serve(
    served: Path | None,
    host: str,
    port: int | None,
    token: str | None,
    limit_bytes: int,
    ready: Callable[[str], None],
) -> None:
    """Serve the viewer until it is interrupted. `ready` is called with the address to open."""
    # uvicorn passes a signal on once it has shut down, and the default handlers would leave uploads behind.
    for name in ("SIGTERM", "SIGHUP"):
        if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) == signal.SIG_DFL:
            signal.signal(getattr(signal, name), signal.default_int_handler)
    with (
        contextlib.suppress(KeyboardInterrupt),
        _listening(host, port) as listener,
        tempfile.TemporaryDirectory(prefix="ecgc-viewer-", ignore_cleanup_errors=True) as scratch,
    ):
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        app = create_app(served, Path(scratch), limit_bytes=limit_bytes, token=token)
        config = uvicorn.Config(
            app, log_level="critical", lifespan="off", ws="none", timeout_graceful_shutdown=2
        )
        threading.Thread(target=_warm_up, daemon=True).start()
        shown = socket.gethostname() if host in ("0.0.0.0", "::") else f"[{host}]" if ":" in host else host
        ready(f"http://{shown}:{listener.getsockname()[1]}/{f'?token={quote(token)}' if token else ''}")
        uvicorn.Server(config).run([listener])
