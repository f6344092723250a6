"""This script runs coverage-guided fuzzing of readers and codecs with atheris, from the extra `fuzz`.

A finding does not end the run: the first input of each kind is saved with its traceback.
"""

from __future__ import annotations

import argparse
import functools
import hashlib
import inspect
import os
import resource
import subprocess
import sys
import time
import traceback
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from random import Random
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from decoders import CodecTarget
    from readers import ReaderTarget

_MEMORY_BYTES = 3 << 30
# Instrumented code is several times slower than the two seconds that a reader may take.
_SLOW_S, _HUNG_S = 6, 40


def _target(name: str, out: Path) -> ReaderTarget | CodecTarget:
    import seeds
    from decoders import CodecTarget
    from readers import ReaderTarget

    kind, _, own = name.partition(":")
    return ReaderTarget(own, seeds.stored(out)) if kind == "reader" else CodecTarget(own, seeds.stored(out))


def _every_target() -> list[str]:
    import seeds
    from ecgc_compiler.semantics.codec_names import shipped_codecs

    return [*(f"reader:{name}" for name in seeds.names()), *(f"codec:{name}" for name in shipped_codecs())]


def _fuzz(name: str, folder: Path, seconds: int) -> None:
    import atheris

    with atheris.instrument_imports(include=["ecgc", "ecgc_formats"], enable_loader_override=False):
        from ecgc.conformance.run.damage import corrupted

        _check_kernels_both_ways()
        target = _target(name, folder.parent)
    (folder / "corpus").mkdir(exist_ok=True)
    for seed in target.seeds():
        (folder / "corpus" / hashlib.sha1(seed).hexdigest()).write_bytes(seed)

    def note(kind: str, data: bytes, text: str) -> None:
        path = folder / f"finding-{hashlib.sha1(kind.encode()).hexdigest()[:8]}"
        if not path.exists():
            path.write_bytes(data)
            path.with_suffix(".log").write_text(text, errors="backslashreplace")

    def run(data: bytes) -> None:
        start = time.thread_time()
        try:
            target.run(data)
        except Exception as error:
            last = traceback.extract_tb(error.__traceback__)[-1]
            note(f"{type(error)} {last.filename} {last.lineno}", data, traceback.format_exc())
        if (taken := time.thread_time() - start) > _SLOW_S:
            note("slow", data, f"took {taken:.1f} s\n")

    def mutate(data: bytes, most: int, seed: int) -> bytes:
        """The fuzzer's own changes seldom leave text sound enough to reach its meaning."""
        if seed % 2:
            return bytes(atheris.Mutate(data, most))
        return (data[:1] + corrupted(data[1:], Random(seed)))[:most]

    warnings.simplefilter("error", RuntimeWarning)  # numpy's word for an overflow
    resource.setrlimit(resource.RLIMIT_AS, (_MEMORY_BYTES, _MEMORY_BYTES))
    flags = [f"-max_total_time={seconds}", f"-timeout={_HUNG_S}", f"-artifact_prefix={folder}/finding-"]
    atheris.Setup(
        [sys.argv[0], str(folder / "corpus"), "-print_final_stats=1", *flags], run, custom_mutator=mutate
    )
    atheris.Fuzz()


def _check_kernels_both_ways() -> None:
    """numba cannot compile what atheris has instrumented, so a compiled kernel comes from a plain copy.

    Small inputs run interpreted, which shows the fuzzer their paths. All run compiled, with bounds checks.
    """
    import numba  # kernels run compiled once it is imported
    import numpy as np

    from ecgc.wire.kernels import Kernel

    @functools.cache
    def checked(function: Any) -> Any:
        names = dict(function.__globals__)
        exec(inspect.getsource(function), names)
        return numba.njit(boundscheck=True)(names[function.__name__])

    def run(self: Kernel, *arguments: object) -> int:
        if sum(a.size for a in arguments[:1] if isinstance(a, np.ndarray)) < 500:
            self.interpreted(*(a.copy() if isinstance(a, np.ndarray) else a for a in arguments))
        return int(checked(self._function)(*arguments))

    Kernel.compiled = run  # type: ignore[method-assign]


def _in_a_process(name: str, out: Path, seconds: int) -> bool:
    folder = out / name.replace(":", "-")
    folder.mkdir(parents=True, exist_ok=True)
    command = [sys.executable, __file__, "--here", name, f"--seconds={seconds}", f"--out={folder}"]
    with (folder / "fuzzer.txt").open("wb") as log:
        status = subprocess.run(command, stdout=log, stderr=log).returncode
    lines = (folder / "fuzzer.txt").read_text(errors="replace").splitlines()
    runs = next((line.split()[-1] for line in lines if "number_of_executed_units" in line), "no")
    findings = [path for path in folder.glob("finding-*") if path.suffix != ".log"]
    print(f"{name}: {runs} inputs, {len(findings)} findings" + f"; {lines[-1]}" * bool(status), flush=True)
    return not (status or findings)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("targets", nargs="*", help="like reader:scp or codec:huffman; by default all")
    parser.add_argument("--seconds", type=int, default=180, help="for each target")
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    parser.add_argument("--out", type=Path, default=Path("build/fuzz"))
    parser.add_argument("--replay", type=Path, help="run one saved input through the one target")
    parser.add_argument("--here", action="store_true", help=argparse.SUPPRESS)
    given = parser.parse_args()
    if given.replay:
        warnings.simplefilter("error", RuntimeWarning)
        _target(given.targets[0], given.out).run(given.replay.read_bytes())
    elif given.here:
        _fuzz(given.targets[0], given.out, given.seconds)
    else:
        import seeds

        seeds.stored(given.out)
        with ThreadPoolExecutor(given.jobs) as pool:
            names = given.targets or _every_target()
            outcomes = list(pool.map(lambda name: _in_a_process(name, given.out, given.seconds), names))
        sys.exit(0 if all(outcomes) else 1)


if __name__ == "__main__":
    main()
