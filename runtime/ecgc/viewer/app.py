"""This module defines the viewer's HTTP routes and its FastAPI application.

A file that cannot be read is not a failed request, so its `error` comes with the status 200.
"""

import contextlib
import json
import re
import secrets
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any

from fastapi import APIRouter, Body, Depends, FastAPI, Query, Request
from fastapi.responses import FileResponse, Response
from fastapi.staticfiles import StaticFiles
from pydantic import BaseModel
from starlette.requests import ClientDisconnect

import ecgc
from ecgc.datasets.simulator import simulate
from ecgc.io import registry
from ecgc.model import EcgError
from ecgc.model.errors import message_of
from ecgc.model.json_values import jsonable
from ecgc.render.style import LAYOUTS
from ecgc.viewer.access_control import AccessControl
from ecgc.viewer.exports import ExportRequest
from ecgc.viewer.file_lists import FileList, not_found
from ecgc.viewer.recordings import Recording
from ecgc.viewer.sessions import Session, open_file, options_to_ask_for
from ecgc.viewer.traces import Filters

_ANALYSIS_WAIT_S = 1


@dataclass
class _ServerState:
    """What all requests share: the served files, the temporary folder and each user's session."""

    file_list: FileList | None
    scratch: Path
    limit_bytes: int
    sessions: dict[str, Session] = field(default_factory=dict)


class OpenRequest(BaseModel):
    """The file that the page asks to open. With no path, it is the simulated demo."""

    path: str | None = None
    upload: str | None = None
    format: str | None = None
    options: dict[str, str] = {}


async def _server_state(request: Request) -> _ServerState:
    state: _ServerState = request.app.state.server
    return state


ServerState = Annotated[_ServerState, Depends(_server_state)]


async def _session(request: Request, state: ServerState) -> Session:
    if (user := request.scope["user"]) not in state.sessions:
        state.sessions[user] = Session(state.scratch / secrets.token_hex(8), state.limit_bytes)
    return state.sessions[user]


UserSession = Annotated[Session, Depends(_session)]


async def _recording(id: str, session: UserSession) -> Recording:
    return session.recording(id)


OpenRecording = Annotated[Recording, Depends(_recording)]
Sample = Annotated[int, Query(ge=0, le=1 << 53)]
Columns = Annotated[int, Query(ge=1, le=8192)]

api = APIRouter(prefix="/api")


def _json(value: object) -> Response:
    """Return a JSON response, escaped to ASCII since a file's text may hold half of a surrogate pair."""
    return Response(json.dumps(jsonable(value), allow_nan=False), media_type="application/json")


@api.get("/about")
def about(state: ServerState) -> Response:
    formats = [
        {"name": f.name, "title": f.title, "read_options": [option._asdict() for option in f.read_options]}
        for f in registry.formats()
    ]
    served = state.file_list and {"name": state.file_list.root.name, "only": state.file_list.only}
    limits = {"limit_bytes": state.limit_bytes}
    return _json(
        {"version": ecgc.__version__, "formats": formats, "layouts": LAYOUTS, "served": served} | limits
    )


@api.get("/files")
def files(state: ServerState, path: str = "", containing: str = "") -> Response:
    if state.file_list is None:
        raise not_found()
    return _json(state.file_list.listing(path, containing))


@api.get("/uploads")
def uploads(session: UserSession) -> Response:
    listed = {
        id: file_list.listing(bystanders=True)["files"]
        for id, file_list in list(session.uploads.file_lists.items())
    }
    return _json({"uploads": listed, "free_bytes": session.uploads.free_bytes})


@api.post("/uploads")
async def begin_upload(session: UserSession) -> Response:
    return _json({"id": session.uploads.begin()})


@api.put("/uploads/{id}")
async def upload(id: str, name: str, request: Request, session: UserSession) -> Response:
    with contextlib.suppress(ClientDisconnect):
        await session.uploads.receive(id, name, request.stream())
    return _json({})


@api.delete("/uploads/{id}")
async def remove_upload(id: str, session: UserSession) -> Response:
    session.uploads.remove(id)
    return _json({})


@api.post("/recordings")
def open_recording(choice: OpenRequest, state: ServerState, session: UserSession) -> Response:
    if choice.path is None:
        return _json(session.add(Recording(simulate().replace(annotations=()), "demo")))
    if (file_list := session.uploads.file_list(choice.upload) if choice.upload else state.file_list) is None:
        raise not_found()
    return _json(session.add(open_file(file_list.file(choice.path), choice.format, choice.options)))


@api.delete("/recordings/{id}")
def close_recording(id: str, session: UserSession) -> Response:
    session.close(id)
    return _json({})


@api.post("/recordings/{id}/recalibrated")
def recalibrated(
    recording: OpenRecording, session: UserSession, factor: Annotated[float, Body(embed=True)]
) -> Response:
    return _json(session.add(Recording(recording.original, recording.name, factor)))


@api.get("/recordings/{id}/window")
def window(
    recording: OpenRecording,
    rows: Annotated[list[int], Query(max_length=64)],
    start: Sample,
    stop: Sample,
    columns: Columns,
    baseline: bool = False,
    notch_hz: float = 0,
    lowpass_hz: float = 0,
) -> Response:
    found = recording.traces.window(rows, start, stop, columns, Filters(baseline, notch_hz, lowpass_hz))
    layout = json.dumps({"start": found.start, "step": found.step, "filtered": found.is_filtered})
    return Response(
        found.values.astype("<f4").tobytes(), 200, {"X-Window": layout}, "application/octet-stream"
    )


@api.get("/recordings/{id}/marks")
def marks(recording: OpenRecording, start: Sample, stop: Sample, columns: Columns) -> Response:
    return _json(recording.marks(start, stop, columns))


@api.get("/recordings/{id}/findings")
def findings(recording: OpenRecording) -> Response:
    if recording.analysis.is_done(_ANALYSIS_WAIT_S):
        return _json(recording.findings)
    return _json({"progress": recording.analysis.progress})


@api.get("/recordings/{id}/average")
def average(
    recording: OpenRecording,
    row: int,
    beat: Sample,
    neighbours: Annotated[int, Query(le=500)],
    before_s: float,
    after_s: float,
) -> Response:
    return _json(recording.average(row, beat, neighbours, before_s, after_s))


@api.get("/recordings/{id}/tachogram")
def tachogram(recording: OpenRecording, columns: Columns) -> Response:
    return _json(recording.tachogram(columns))


@api.post("/recordings/{id}/exports")
def make_export(recording: OpenRecording, export_request: ExportRequest, session: UserSession) -> Response:
    return _json(session.export(recording, export_request))


@api.get("/exports/{id}")
def download(id: str, session: UserSession) -> Response:
    path = session.exported(id)
    return FileResponse(path, media_type="application/octet-stream", filename=path.name)


def create_app(served: Path | None, scratch: Path, *, limit_bytes: int, token: str | None = None) -> FastAPI:
    """Return the application for a file or folder. Uploads and exports go into the folder `scratch`."""
    file_list = (
        None
        if served is None
        else FileList(served)
        if served.is_dir()
        else FileList(served.parent, served.name)
    )
    own_places = [re.escape(str(scratch.resolve())) + r"(?:[/\\](?:[0-9a-f]{16}|uploads|parts))*"]
    own_places += [re.escape(str(file_list.root))] if file_list and file_list.root.name else []

    async def error_response(request: Request, error: Any) -> Response:
        message = re.sub(rf"(?:{'|'.join(own_places)})[/\\]?", "", message_of(error))
        is_expected = isinstance(error, EcgError | OSError)
        answer = _json(
            {"error": message} | (options_to_ask_for(error) if isinstance(error, EcgError) else {})
        )
        answer.status_code = 200 if is_expected else 500
        return answer

    app = FastAPI(
        openapi_url=None, exception_handlers=dict.fromkeys((EcgError, OSError, Exception), error_response)
    )
    app.state.server = _ServerState(file_list, scratch, limit_bytes)
    app.include_router(api)
    app.mount("/", StaticFiles(directory=Path(__file__).with_name("static"), html=True))
    app.add_middleware(AccessControl, token=token)
    return app
