"""This module is the worker process, which exchanges pickles over standard input and output."""

from __future__ import annotations

import gc
import os
import pickle
import queue
import sys
import threading
from importlib import import_module
from types import ModuleType
from typing import IO, Any

# A Dask worker keeps this process for the next task, and is not told when a batch ends.
_IDLE_S = 60
_GC_THRESHOLD = 20_000


def _listen(inbox: queue.SimpleQueue[Any]) -> None:
    """Queue the supervisor's messages, and end the process at once when the supervisor is gone."""
    try:
        while True:
            inbox.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)


def _prepare(job: Any, send: Any) -> None:
    import ecgc
    from ecgc.batch.job import PARQUET
    from ecgc.io import registry
    from ecgc.model.cores import limit_threads

    if job.version != ecgc.__version__:
        raise ecgc.EcgError(f"a worker has ecgc {ecgc.__version__}, not {job.version}")
    limit_threads(job.threads)
    for name, value in job.limits.items():
        setattr(ecgc.limits, name, value)
    for number, source in enumerate(job.modules):
        module = sys.modules[f"_ecgc_format_{number}"] = ModuleType(f"_ecgc_format_{number}")
        exec(source, vars(module))
        registry.add(module)
    needs = {"batch.shards": job.to == PARQUET, "analysis.screening": job.analyze}
    for name in filter(needs.get, needs):
        import_module(f"ecgc.{name}")
    try:
        import numba.core.event
    except ImportError:  # reading and writing do without it
        return

    class Compiling(numba.core.event.Listener):
        """The first use of a kernel on a machine takes long, and is no hang."""

        def on_start(self, event: object) -> None:
            send("busy", 1)

        def on_end(self, event: object) -> None:
            send("busy", -1)

    numba.core.event.register("numba:compiler_lock", Compiling())  # type: ignore[no-untyped-call]


def _serve(answers: IO[bytes]) -> None:
    from ecgc.batch import conversion
    from ecgc.model.errors import message_of
    from ecgc.model.progress import reporting_to

    inbox, lock = queue.SimpleQueue[Any](), threading.Lock()

    def send(kind: str, content: object = None) -> None:
        with lock:
            pickle.dump((kind, content), answers)
            answers.flush()

    threading.Thread(target=_listen, args=(inbox,), daemon=True).start()
    try:
        _prepare(job := inbox.get(), send)
        # Collections would otherwise go through all that numba and pyarrow have made, again and again.
        gc.freeze()
        gc.set_threshold(_GC_THRESHOLD)
        with reporting_to(lambda *_: send("busy", 0)):
            while True:
                try:
                    send(
                        "done",
                        conversion.convert_files(
                            job, inbox.get(timeout=_IDLE_S), lambda number: send("at", number)
                        ),
                    )
                except conversion.ShardError:
                    send("shard_failed")
    except queue.Empty:
        return
    except Exception as error:
        send("error", message_of(error))


def main() -> None:
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a plugin prints must not get among the pickles
    _serve(answers)
    os._exit(0)  # the listening thread would hold up an ordinary exit
