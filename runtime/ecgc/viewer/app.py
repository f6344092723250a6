"""The routes. A file that cannot be read is no failed request, so its `error` comes with the status 200."""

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
from ecgc.viewer.desks import Desk, opened, question
from ecgc.viewer.exports import Wish
from ecgc.viewer.guard import Guard
from ecgc.viewer.recordings import Recording
from ecgc.viewer.shelves import Shelf, not_there
from ecgc.viewer.traces import Filters

_PATIENCE_S = 1


@dataclass
class _Office:
    shelf: Shelf | None
    scratch: Path
    limit_bytes: int
    desks: dict[str, Desk] = field(default_factory=dict)


class Choice(BaseModel):
    """With no path, the demo."""

    path: str | None = None
    upload: str | None = None
    format: str | None = None
    options: dict[str, str] = {}


async def _office(request: Request) -> _Office:
    office: _Office = request.app.state.office
    return office


Office = Annotated[_Office, Depends(_office)]


async def _desk(request: Request, office: Office) -> Desk:
    if (user := request.scope["user"]) not in office.desks:
        office.desks[user] = Desk(office.scratch / secrets.token_hex(8), office.limit_bytes)
    return office.desks[user]


OwnDesk = Annotated[Desk, Depends(_desk)]


async def _recording(id: str, desk: OwnDesk) -> Recording:
    return desk.recording(id)


Open = Annotated[Recording, Depends(_recording)]
Sample = Annotated[int, Query(ge=0, le=1 << 53)]
Columns = Annotated[int, Query(ge=1, le=8192)]

api = APIRouter(prefix="/api")


def _json(value: object) -> Response:
    """Escaped to ASCII, since a file's text may hold half of a surrogate pair."""
    return Response(json.dumps(jsonable(value), allow_nan=False), media_type="application/json")


@api.get("/about")
def about(office: Office) -> Response:
    formats = [
        {"name": f.name, "title": f.title, "read_options": [option._asdict() for option in f.read_options]}
        for f in registry.formats()
    ]
    served = office.shelf and {"name": office.shelf.root.name, "only": office.shelf.only}
    limits = {"limit_bytes": office.limit_bytes}
    return _json(
        {"version": ecgc.__version__, "formats": formats, "layouts": LAYOUTS, "served": served} | limits
    )


@api.get("/files")
def files(office: Office, path: str = "", containing: str = "") -> Response:
    if office.shelf is None:
        raise not_there()
    return _json(office.shelf.listing(path, containing))


@api.get("/uploads")
def uploads(desk: OwnDesk) -> Response:
    listed = {id: shelf.listing(bystanders=True)["files"] for id, shelf in list(desk.uploads.shelves.items())}
    return _json({"uploads": listed, "free_bytes": desk.uploads.free_bytes})


@api.post("/uploads")
async def begin_upload(desk: OwnDesk) -> Response:
    return _json({"id": desk.uploads.begin()})


@api.put("/uploads/{id}")
async def upload(id: str, name: str, request: Request, desk: OwnDesk) -> Response:
    with contextlib.suppress(ClientDisconnect):
        await desk.uploads.receive(id, name, request.stream())
    return _json({})


@api.delete("/uploads/{id}")
async def remove_upload(id: str, desk: OwnDesk) -> Response:
    desk.uploads.remove(id)
    return _json({})


@api.post("/recordings")
def open_recording(choice: Choice, office: Office, desk: OwnDesk) -> Response:
    if choice.path is None:
        return _json(desk.add(Recording(simulate().replace(annotations=()), "demo")))
    if (shelf := desk.uploads.shelf(choice.upload) if choice.upload else office.shelf) is None:
        raise not_there()
    return _json(desk.add(opened(shelf.file(choice.path), choice.format, choice.options)))


@api.delete("/recordings/{id}")
def close_recording(id: str, desk: OwnDesk) -> Response:
    desk.close(id)
    return _json({})


@api.post("/recordings/{id}/recalibrated")
def recalibrated(recording: Open, desk: OwnDesk, factor: Annotated[float, Body(embed=True)]) -> Response:
    return _json(desk.add(Recording(recording.original, recording.name, factor)))


@api.get("/recordings/{id}/window")
def window(
    recording: Open,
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
def marks(recording: Open, start: Sample, stop: Sample, columns: Columns) -> Response:
    return _json(recording.marks(start, stop, columns))


@api.get("/recordings/{id}/findings")
def findings(recording: Open) -> Response:
    if recording.analysis.is_done(_PATIENCE_S):
        return _json(recording.findings)
    return _json({"progress": recording.analysis.progress})


@api.get("/recordings/{id}/average")
def average(
    recording: Open,
    row: int,
    beat: Sample,
    neighbours: Annotated[int, Query(le=500)],
    before_s: float,
    after_s: float,
) -> Response:
    return _json(recording.average(row, beat, neighbours, before_s, after_s))


@api.get("/recordings/{id}/tachogram")
def tachogram(recording: Open, columns: Columns) -> Response:
    return _json(recording.tachogram(columns))


@api.post("/recordings/{id}/exports")
def make_export(recording: Open, wish: Wish, desk: OwnDesk) -> Response:
    return _json(desk.export(recording, wish))


@api.get("/exports/{id}")
def download(id: str, desk: OwnDesk) -> Response:
    path = desk.exported(id)
    return FileResponse(path, media_type="application/octet-stream", filename=path.name)


def create_app(served: Path | None, scratch: Path, *, limit_bytes: int, token: str | None = None) -> FastAPI:
    """`scratch` takes uploads and exports."""
    shelf = (
        None if served is None else Shelf(served) if served.is_dir() else Shelf(served.parent, served.name)
    )
    own_places = [re.escape(str(scratch.resolve())) + r"(?:[/\\](?:[0-9a-f]{16}|uploads|parts))*"]
    own_places += [re.escape(str(shelf.root))] if shelf and shelf.root.name else []

    async def told(request: Request, error: Any) -> Response:
        said = re.sub(rf"(?:{'|'.join(own_places)})[/\\]?", "", message_of(error))
        is_expected = isinstance(error, EcgError | OSError)
        answer = _json({"error": said} | (question(error) if isinstance(error, EcgError) else {}))
        answer.status_code = 200 if is_expected else 500
        return answer

    app = FastAPI(openapi_url=None, exception_handlers=dict.fromkeys((EcgError, OSError, Exception), told))
    app.state.office = _Office(shelf, scratch, limit_bytes)
    app.include_router(api)
    app.mount("/", StaticFiles(directory=Path(__file__).with_name("static"), html=True))
    app.add_middleware(Guard, token=token)
    return app
