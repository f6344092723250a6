"""This back end gives every spec its Hypothesis strategies and round-trip properties."""

from __future__ import annotations

from ecgc_compiler.backends.code import Module, codec_imports
from ecgc_compiler.backends.formatting import lay_out
from ecgc_compiler.backends.hypothesis.inventory import inventory_source
from ecgc_compiler.backends.hypothesis.records import write_records, write_records_with_options
from ecgc_compiler.backends.hypothesis.trees import TreeStrategies, can_draw_trees, has_opaque_layout
from ecgc_compiler.ir.spec import Spec


def render(spec: Spec, source_name: str, package: str) -> str:
    """Return the `_properties` module. The format's own lies in `package`, or at the top level."""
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
        functions=[*module.functions, records, write_records_with_options(spec)],
        trees=trees,
        opaque=has_opaque_layout(spec),
        inventory=inventory_source(spec),
    )
