"""This module is the coordinator of a batch: it plans the work, hands out tasks and collects the results."""

from __future__ import annotations

import dataclasses
import inspect
import os
import queue
import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

import ecgc
from ecgc.api.processing import Processing
from ecgc.batch import output, settings
from ecgc.batch.input_files import input_file_at, walk
from ecgc.batch.inventory import Inventory
from ecgc.batch.job import PARQUET, Item, Job
from ecgc.batch.manifest import Entry, Manifest
from ecgc.batch.pools import DaskPool, LocalPool
from ecgc.io import registry
from ecgc.io.parts import split
from ecgc.model import EcgError, OptionError
from ecgc.model.cores import usable_cores
from ecgc.privacy.anonymizing import policy_of
from ecgc.privacy.pseudonyms import as_letters, keyed_digest

# The least and most files of a task, which for Parquet is a shard; and the most bytes.
_FILES, _ROWS, _TASK_BYTES = (1, 32), (32, 512), 1 << 28
_TASKS_PER_SLOT, _TICK_S = 2, 0.25

PathLike = str | os.PathLike[str]
Progress = Callable[[int, int], None]


@dataclasses.dataclass(frozen=True, kw_only=True)
class BatchSummary:
    """The counts of one run of `run_batch`. The manifest has the details.

    Attributes:
        converted: The number of files that this run converted.
        already_converted: The number that earlier runs converted.
        skipped: The number of files that are not ECGs.
        failed: The error of each file that failed, by its path within the input.
        with_warnings, with_losses: How many of the converted files had warnings, and how many had losses.
        seconds: How long the run took, in seconds.
        manifest: The path of the manifest.

    Example:
        >>> import os
        >>> os.mkdir("empty")
        >>> summary = ecgc.run_batch("empty", "out", "dicom")
        >>> summary.converted, summary.failed, summary.manifest.name
        (0, {}, 'out.manifest.jsonl')
    """

    converted: int
    already_converted: int
    skipped: int
    failed: dict[str, str]
    with_warnings: int
    with_losses: int
    seconds: float
    manifest: Path


def run_batch(
    source: PathLike,
    target: PathLike,
    to: str,
    *,
    anonymize: bool | Mapping[str, Any] = False,
    analyze: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    manifest: PathLike | None = None,
    timeout_s: float = 120,
    progress: Progress | None = None,
    overwrite: bool = False,
    strict: bool = False,
    format: str | None = None,
    offset: int = 0,
    start_s: float | None = None,
    duration_s: float | None = None,
    read_options: Mapping[str, Any] | None = None,
    write_options: Mapping[str, Any] | None = None,
    leads: Sequence[str] | None = None,
    twelve_leads: bool = False,
    notch_hz: float | None = None,
    bandpass_hz: tuple[float, float] | None = None,
    resample_hz: float | None = None,
    measure: bool = False,
    remeasure: bool = False,
) -> BatchSummary:
    """Convert every ECG under a folder, and return a summary. A rerun resumes where the last one stopped.

    Args:
        source: The input folder, or one file.
        target: The output folder.
        to: A format's name, or `parquet` for a data set with one row for each ECG.
        anonymize: True, or the options of `ecgc.anonymize`.
        analyze: Add ecgc's measurements and probabilities to the rows of Parquet.
        workers: How many processes to use; by default one for each core.
        scheduler: The address of a Dask scheduler whose workers share the file system.
        manifest: The path of the manifest; by default `<target>.manifest.jsonl`, beside the target.
        timeout_s: For how many seconds a file may show no progress.
        progress: A function that is called with the number of files done, and the number in all.
        overwrite: Remove what an earlier batch made, and start over.
        strict: Fail a file for any flaw in it, or any loss in its output.
        format: The format of the inputs. By default each is detected.
        offset: The number of bytes that come before the ECG in each file.
        start_s, duration_s: The start and length of the window to convert, in seconds.
        read_options: The options of `ecgc.read`. Each format is given those that it has.
        write_options: The options of `ecgc.write`.
        leads: The leads to keep, in their order. An absent limb lead is derived.
        twelve_leads: Complete the standard twelve leads, and keep only those.
        notch_hz: The frequency of mains hum to remove, in hertz.
        bandpass_hz: The low and high edges of the band to keep, in hertz. 0 leaves an edge open.
        resample_hz: The new sampling rate, in hertz.
        measure: Store ecgc's measurements in each output whose input has none.
        remeasure: Store ecgc's measurements in place of any that the input has.

    Example:
        >>> import os
        >>> os.mkdir("archive")
        >>> losses = ecgc.write(ecgc.datasets.simulate(), "archive/resting.scp")
        >>> ecgc.run_batch("archive", "out", "dicom", workers=1).converted, os.listdir("out")
        (1, ['resting.dcm'])
    """
    begun = time.monotonic()
    if (workers is not None and workers < 1) or not timeout_s > 0:
        raise OptionError("workers and timeout_s must be above zero")
    if workers and scheduler:
        raise OptionError("a scheduler has its own workers")
    root, out = Path(source).resolve(), Path(target).resolve()
    manifest_file = Manifest(Path(f"{out}.manifest.jsonl" if manifest is None else manifest).resolve())
    name, extension = settings.target_format(to, write_options or {}, analyze)
    named = [leads] if isinstance(leads, str) else leads
    job = Job(
        source=str(root if root.is_dir() else root.parent),
        staging=str(output.staging_in(out)),
        to=name,
        extension=extension,
        write_options=dict(write_options or {}),
        format=format and registry.by_name(format).name,
        offset=offset,
        read_options=settings.read_options_of(read_options or {}),
        start_s=start_s,
        duration_s=duration_s,
        process=Processing(named, twelve_leads, notch_hz, bandpass_hz, resample_hz, measure, remeasure),
        policy=policy_of(anonymize),
        analyze=analyze,
        strict=strict,
        timeout_s=timeout_s,
        threads=1,
        version=ecgc.__version__,
        limits=dataclasses.asdict(ecgc.limits),
        modules=tuple(map(inspect.getsource, registry.added())),
    )
    settings.check_paths(root, out, manifest_file.path, job.policy is not None)
    try:
        with output.locked_with_staging(out, Path(job.staging)), closing(Inventory()) as inventory:
            run = _Run(job, out, manifest_file, inventory, overwrite)
            run.plan(root)
            run.work(workers or usable_cores(), scheduler, progress or (lambda *_: None))
            return run.summary(time.monotonic() - begun)
    except OSError as error:
        raise EcgError(f"the batch cannot go on: {error}") from error


class _Run:
    def __init__(
        self, job: Job, target: Path, manifest: Manifest, inventory: Inventory, overwrite: bool
    ) -> None:
        self._job, self._target, self._manifest, self._inventory = job, target, manifest, inventory
        self._overwrite, self._counts, self._failed = overwrite, Counter[str](), dict[str, str]()

    def plan(self, root: Path) -> None:
        job, inventory, manifest = self._job, self._inventory, self._manifest
        wanted, earlier = settings.manifest_settings(job, root, self._target), manifest.header()
        if earlier and not self._overwrite:
            settings.check_same(earlier["settings"], wanted, manifest.path)
        output.prepare_target(self._target, earlier is None, self._overwrite)
        own = {str(self._target), str(manifest.path)}
        inventory.add_files(
            job.source, walk(job.source, own) if root.is_dir() else [input_file_at(str(root), root.name)]
        )
        if earlier and earlier["settings"]["target"] == wanted["target"]:
            inventory.load_earlier_results(manifest.entries(), self._target, forget=self._overwrite)
        salt = earlier["salt"] if earlier else os.urandom(16).hex()
        inventory.name_outputs(self._namer((job.policy.key or bytes.fromhex(salt)) if job.policy else None))
        manifest.rewrite({"settings": wanted, "salt": salt}, inventory.kept_lines())
        manifest.append(self._counted(inventory.entries_without_work()))

    @staticmethod
    def _namer(secret: bytes | None) -> Callable[[str, int, bool], str]:
        """Return the function that names outputs. Anonymous names are keyed, so nobody can guess them."""

        def name(source: str, size: int, is_shared: bool) -> str:
            if secret:
                return as_letters(keyed_digest(secret, "file", f"{size} ".encode() + os.fsencode(source)))
            stem, suffix = split(source)
            return f"{stem}_{suffix[1:]}" if is_shared and suffix else stem

        return name

    def _counted(self, entries: Iterable[Entry]) -> Iterator[Entry]:
        for entry in entries:
            self._counts[entry["outcome"]] += 1
            if entry["outcome"] == "failed":
                self._failed[entry["source"]] = entry["error"]
            elif entry["outcome"] == "converted":
                self._counts.update(name for name in ("warnings", "losses") if entry[name])
            yield entry

    def _tasks(self, total: int, pool: LocalPool | DaskPool) -> Iterator[list[Item]]:
        """Group the files into tasks, which get smaller towards the end so that workers finish together."""
        least, most = _ROWS if self._job.to == PARQUET else _FILES
        task, size, left = list[Item](), 0, total
        for item in self._inventory.pending():
            task, size = [*task, item], size + item.size
            share = max(left // (3 * pool.slots), min(least, -(-total // pool.slots)))
            if len(task) >= min(share, most, left) or size >= _TASK_BYTES:
                yield task
                task, size, left = [], 0, left - len(task)

    def work(self, workers: int, scheduler: str | None, progress: Progress) -> None:
        total, done = self._inventory.num_pending, 0
        progress(0, total)
        if not total:
            return
        job = self._job if scheduler else dataclasses.replace(self._job, threads=max(workers // total, 1))
        pool = DaskPool(scheduler) if scheduler else LocalPool(workers)
        try:
            tasks, running, finished = (
                self._tasks(total, pool),
                dict[Any, list[Item]](),
                queue.SimpleQueue[Any](),
            )
            while done < total:
                while len(running) < _TASKS_PER_SLOT * pool.slots and (task := next(tasks, None)):
                    running[future := pool.submit(job, task)] = task
                    future.add_done_callback(finished.put)
                with suppress(queue.Empty):
                    future = finished.get(timeout=_TICK_S)
                    for result in pool.result(future, running.pop(future)):
                        entries = output.commit(result, self._target, self._manifest, self._overwrite)
                        done += sum(1 for _ in self._counted(entries))
                progress(min(done + pool.num_done_in_running, total), total)
        finally:
            pool.close(job.staging)

    def summary(self, seconds: float) -> BatchSummary:
        return BatchSummary(
            converted=self._counts["converted"],
            already_converted=self._inventory.num_done,
            skipped=self._counts["skipped"],
            failed=dict(sorted(self._failed.items())),
            with_warnings=self._counts["warnings"],
            with_losses=self._counts["losses"],
            seconds=seconds,
            manifest=self._manifest.path,
        )
