"""Files in memory, and the promise that reading any of them gives a record or an EcgError, soon."""

from __future__ import annotations

import contextlib
import signal
import threading
import time
import traceback
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from ecgc.conformance.run.results import described
from ecgc.io import registry
from ecgc.io.one_file import read_file
from ecgc.model import EcgError
from ecgc.wire import Blob, Folder, Format
from ecgc.wire.documents import Root
from ecgc.wire.formats import HEAD_BYTES

MOST_SECONDS = 2
# Long enough for numba to compile every kernel.
_HUNG_AFTER_S = 20
_GLIMPSE_SAMPLES = 1000


class Specimen(NamedTuple):
    files: Mapping[str, bytes]
    """The main file first, then those that it names."""
    options: Mapping[str, object]
    """What it must be read with."""

    @classmethod
    def built(cls, format: Format[Any], tree: Any) -> Specimen:
        writer = format.build(tree)
        main = f"example{next(iter(format.extensions), '.bin')}"
        named = {"example" * name.startswith(".") + name: bytes(blob) for name, blob in writer.files.items()}
        return cls({main: writer.getvalue(), **named}, format.options_for(tree))

    @property
    def main(self) -> str:
        return next(iter(self.files))

    @property
    def size(self) -> int:
        return sum(map(len, self.files.values()))

    def replace(self, name: str, data: bytes) -> Specimen:
        return Specimen({**self.files, name: data}, self.options)

    def evidence(self, explanation: str) -> dict[str, bytes]:
        options = "".join(f"\nRead it with {name}={value!r}." for name, value in self.options.items())
        return {**self.files, "failure.log": f"{explanation}\n{options}".encode(errors="backslashreplace")}


class Fault(NamedTuple):
    kind: str
    """Equal for two faults that are likely to be one."""
    message: str
    trace: str = ""


class Hung(BaseException):
    """No `except Exception` in a codec may swallow it."""


def exercise(format: Format[Any], specimen: Specimen) -> None:
    """Read all of a file, as a user might. Raises anything but an EcgError."""
    data = specimen.files[specimen.main]
    with contextlib.suppress(EcgError):
        registry.by_content(data[:HEAD_BYTES])
    folder = Folder.holding({name: Blob(raw) for name, raw in specimen.files.items()})
    try:
        record, tree = read_file(format, memoryview(data), folder, specimen.options)
        for waveform in record.waveforms:
            (waveform.window(0, _GLIMPSE_SAMPLES) if waveform._samples.is_long else waveform).physical()
        tuple(record.annotations)
    except EcgError:
        return
    careful = format.parse(data, spans=[], folder=folder, options=specimen.options)
    if set(careful.warnings) != set(tree.warnings):
        raise AssertionError(
            f"the quick parser warns of {tree.warnings}, the careful one of {careful.warnings}"
        )
    if not tree.warnings and not isinstance(tree, Root) and format.build(tree).getvalue() != data:
        raise AssertionError("the file draws no warning, but its tree builds to other bytes")


def fault_of(format: Format[Any], specimen: Specimen) -> Fault | None:
    """A slow reading is tried again, since the first may have had to import or compile something."""
    for _ in range(2):
        start = time.thread_time()
        try:
            with unless_hung():
                exercise(format, specimen)
        except Hung:
            return Fault("slow", f"reading did not end within {_HUNG_AFTER_S} s", traceback.format_exc())
        except Exception as error:
            last = traceback.extract_tb(error.__traceback__)[-1]
            kind = f"{type(error).__name__} at {last.filename}:{last.lineno}"
            return Fault(kind, described(error), traceback.format_exc())
        if (seconds := time.thread_time() - start) <= MOST_SECONDS:
            return None
    return Fault("slow", f"reading takes {seconds:.1f} s")


@contextlib.contextmanager
def unless_hung() -> Iterator[None]:
    if not hasattr(signal, "SIGPROF") or threading.current_thread() is not threading.main_thread():
        yield
        return

    def interrupt(*_: object) -> None:
        raise Hung

    before = signal.signal(signal.SIGPROF, interrupt)
    signal.setitimer(signal.ITIMER_PROF, _HUNG_AFTER_S)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, before)
