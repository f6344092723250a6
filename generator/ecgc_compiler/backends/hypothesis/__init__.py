"""The back end that gives every spec its Hypothesis strategies and round-trip properties."""

from __future__ import annotations

from ecgc_compiler.backends.code import Module, codec_imports
from ecgc_compiler.backends.formatting import lay_out
from ecgc_compiler.backends.hypothesis.inventory import inventory_source
from ecgc_compiler.backends.hypothesis.records import write_records
from ecgc_compiler.backends.hypothesis.trees import TreeStrategies, can_draw_trees
from ecgc_compiler.ir.spec import Spec


def render(spec: Spec, source_name: str, package: str) -> str:
    """`package` is where the format's own module lies; empty for the top level."""
    module = Module()
    trees = (
        f"{TreeStrategies(spec, module).name_of(spec.root)}()"
        if can_draw_trees(spec)
        else "records().map(fmt.from_record)"
    )
    records = write_records(spec, module)
    return lay_out(
        "properties.py.j2",
        meta=spec.meta,
        source_name=source_name,
        package=package,
        root=spec.root.object.python,
        codecs=codec_imports(),
        generic=any(struct.is_frame for struct in spec.ordered),
        constants=list(module.constants.values()),
        functions=[*module.functions, records],
        trees=trees,
        inventory=inventory_source(spec),
    )
