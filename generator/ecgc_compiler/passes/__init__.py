"""This package holds the passes that check and complete a loaded spec, and lists them in their order."""

from collections.abc import Callable

from ecgc_compiler.diagnostics import Diagnostics
from ecgc_compiler.ir.spec import Spec
from ecgc_compiler.passes.absent_median import write_without_median
from ecgc_compiler.passes.account_fields import account_fields
from ecgc_compiler.passes.check_checksums import check_checksums
from ecgc_compiler.passes.check_contradictions import check_contradictions
from ecgc_compiler.passes.check_effects import check_effects
from ecgc_compiler.passes.check_layout import check_layout
from ecgc_compiler.passes.check_names import check_names
from ecgc_compiler.passes.check_needed_parts import check_needed_parts
from ecgc_compiler.passes.check_paths import check_paths
from ecgc_compiler.passes.check_series import check_series
from ecgc_compiler.passes.check_writable import check_writable
from ecgc_compiler.passes.declare_roots import declare_roots
from ecgc_compiler.passes.derive_fields import derive_fields
from ecgc_compiler.passes.infer_limits import infer_limits
from ecgc_compiler.passes.link_arrays import link_arrays
from ecgc_compiler.passes.link_bindings import link_bindings
from ecgc_compiler.passes.link_blocks import link_blocks
from ecgc_compiler.passes.link_pipelines import link_pipelines
from ecgc_compiler.passes.resolve_subfields import resolve_subfields
from ecgc_compiler.passes.resolve_types import resolve_types
from ecgc_compiler.passes.share_signal_parts import share_signal_parts
from ecgc_compiler.passes.type_expressions import type_expressions

Pass = Callable[[Spec, Diagnostics], None]

ANALYSIS: tuple[Pass, ...] = (
    check_names,
    resolve_types,
    check_layout,
    check_checksums,
    check_paths,
    type_expressions,
    derive_fields,
    declare_roots,
    resolve_subfields,
    link_bindings,
    check_series,
    share_signal_parts,
    link_pipelines,
    link_arrays,
    link_blocks,
)
"""These go on past each other's findings, so that one run reports many mistakes."""

COMPLETENESS: tuple[Pass, ...] = (infer_limits, check_writable, check_needed_parts)
"""These look for what is missing, which means something only once all that is there is sound."""

EFFECTS: tuple[Pass, ...] = (check_effects, check_contradictions, write_without_median, account_fields)
"""These need a spec that is complete, to find what is idle or contradictory and to add what follows."""
