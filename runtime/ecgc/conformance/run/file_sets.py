"""This module holds files in memory, and checks that reading them soon gives a record or an EcgError."""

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

MAX_SECONDS = 2
# This is long enough for numba to compile every kernel.
_HANG_AFTER_S = 20
_PREVIEW_SAMPLES = 1000


class FileSet(NamedTuple):
    """A file set is the files of one recording, with the options that it must be read with."""

    files: Mapping[str, bytes]
    """The main file comes first, then those that it names."""
    options: Mapping[str, object]

    @classmethod
    def built(cls, format: Format[Any], tree: Any) -> FileSet:
        """Build the files of a tree."""
        writer = format.build(tree)
        main = f"example{next(iter(format.extensions), '.bin')}"
        named = {"example" * name.startswith(".") + name: bytes(blob) for name, blob in writer.files.items()}
        return cls({main: writer.getvalue(), **named}, format.options_for(tree))

    @property
    def main(self) -> str:
        """Return the name of the main file."""
        return next(iter(self.files))

    @property
    def size(self) -> int:
        """Return the number of bytes in all the files."""
        return sum(map(len, self.files.values()))

    def replace(self, name: str, data: bytes) -> FileSet:
        """Return a copy in which one file has other bytes."""
        return FileSet({**self.files, name: data}, self.options)

    def evidence(self, explanation: str) -> dict[str, bytes]:
        """Return the files to save of a failure, with a log that explains it."""
        options = "".join(f"\nRead it with {name}={value!r}." for name, value in self.options.items())
        return {**self.files, "failure.log": f"{explanation}\n{options}".encode(errors="backslashreplace")}


class Fault(NamedTuple):
    """A fault is a reader's misbehaviour: a crash, a hang, or a wrong tree."""

    kind: str
    """It is equal for two faults that are likely to have one cause."""
    message: str
    trace: str = ""


class Hang(BaseException):
    """This interrupts a reader that does not end. No `except Exception` in a codec can swallow it."""


def read_fully(format: Format[Any], file_set: FileSet) -> None:
    """Read all of a recording, as a user might. An EcgError is fine, and any other error is passed on."""
    data = file_set.files[file_set.main]
    with contextlib.suppress(EcgError):
        registry.by_content(data[:HEAD_BYTES])
    folder = Folder.holding({name: Blob(raw) for name, raw in file_set.files.items()})
    try:
        record, tree = read_file(format, memoryview(data), folder, file_set.options)
        for waveform in record.waveforms:
            (waveform.window(0, _PREVIEW_SAMPLES) if waveform._samples.is_long else waveform).physical()
        tuple(record.annotations)
    except EcgError:
        return
    traced = format.parse(data, spans=[], folder=folder, options=file_set.options)
    if set(traced.warnings) != set(tree.warnings):
        raise AssertionError(f"parsing warns of {tree.warnings}, but with spans of {traced.warnings}")
    if not tree.warnings and not isinstance(tree, Root) and format.build(tree).getvalue() != data:
        raise AssertionError("the file draws no warning, but its tree builds to other bytes")


def fault_of(format: Format[Any], file_set: FileSet) -> Fault | None:
    """Return the fault that reading these files shows, if there is one.

    A slow reading is tried again, since the first may have had to import or compile something.
    """
    for _ in range(2):
        start = time.thread_time()
        try:
            with interrupting_hangs():
                read_fully(format, file_set)
        except Hang:
            return Fault("slow", f"reading did not end within {_HANG_AFTER_S} s", traceback.format_exc())
        except Exception as error:
            last = traceback.extract_tb(error.__traceback__)[-1]
            kind = f"{type(error).__name__} at {last.filename}:{last.lineno}"
            return Fault(kind, described(error), traceback.format_exc())
        if (seconds := time.thread_time() - start) <= MAX_SECONDS:
            return None
    return Fault("slow", f"reading takes {seconds:.1f} s")


@contextlib.contextmanager
def interrupting_hangs() -> Iterator[None]:
    """Raise `Hang` in a block that takes too much processor time, where signals allow that."""
    if not hasattr(signal, "SIGPROF") or threading.current_thread() is not threading.main_thread():
        yield
        return

    def interrupt(*_: object) -> None:
        raise Hang

    before = signal.signal(signal.SIGPROF, interrupt)
    signal.setitimer(signal.ITIMER_PROF, _HANG_AFTER_S)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, before)
