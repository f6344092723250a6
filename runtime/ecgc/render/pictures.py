"""This module turns a printout into the bytes of a PDF, SVG or PNG file."""

from __future__ import annotations

import io
import threading
from collections.abc import Iterator

import matplotlib.style
from matplotlib.backends.backend_pdf import PdfPages

from ecgc.model import Loss, Record
from ecgc.model.progress import steps
from ecgc.render.paper import Printout
from ecgc.render.style import Style

# The user's own settings, such as a tight bounding box, would change the scale.
_SETTINGS = ["default", {"svg.fonttype": "none", "svg.hashsalt": "ecgc", "path.simplify_threshold": 0.02}]
# Those settings belong to the whole process.
_LOCK = threading.Lock()


class _DrainableBuffer(io.BytesIO):
    """Hands on what was written, so that a thousand pages need not be in memory."""

    _taken = 0

    def tell(self) -> int:
        return self._taken + super().tell()

    def drain(self) -> bytes:
        data = self.getvalue()
        self._taken += len(data)
        self.seek(0)
        self.truncate()
        return data


def picture(record: Record, format: str, style: Style, losses: list[Loss]) -> Iterator[bytes]:
    """Yield the bytes of the file, and add to `losses` once the last page is drawn."""
    with _LOCK, matplotlib.style.context(_SETTINGS):  # type: ignore[arg-type]
        printout, buffer = Printout(record, style), _DrainableBuffer()
        pages = range(style.page - 1, style.page) if style.page else range(printout.num_pages)
        if format == "pdf":
            with PdfPages(buffer, metadata={"Creator": "ecgc", "CreationDate": None}) as document:
                for index, _ in steps("drawing", len(pages), 1):
                    document.savefig(printout.page(pages[index]))
                    yield buffer.drain()
        else:
            undated = {"Date": None} if format == "svg" else None
            printout.page(pages[0]).savefig(buffer, format=format, dpi=style.dpi, metadata=undated)
            if pages[1:]:
                losses.append(
                    Loss("rhythm", f"only page 1 of {len(pages)} is drawn; choose a `page`, or PDF")
                )
        losses += printout.losses()
        yield buffer.drain()
