"""This module maps the import paths and names of earlier releases to where each of them lives now.

Programs and compiled modules that were written against a release keep working through these tables. An entry
is never removed. When a module moves again, its entries are changed to name the new place. An import hook
serves the tables, so the modules that they name need no code of their own for it.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Sequence
from functools import partial
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

MOVED_MODULES = {
    "ecgc.audit": "ecgc.conformance.run",
    "ecgc.audit.damage": "ecgc.conformance.run.damage",
    "ecgc.audit.expected": "ecgc.conformance.run.expected",
    "ecgc.audit.generated": "ecgc.conformance.run.generated",
    "ecgc.audit.results": "ecgc.conformance.run.results",
    "ecgc.audit.run": "ecgc.conformance.run.runner",
    "ecgc.audit.samples": "ecgc.conformance.run.samples",
    "ecgc.audit.specimens": "ecgc.conformance.run.file_sets",
    "ecgc.batch.ledger": "ecgc.batch.inventory",
    "ecgc.batch.walking": "ecgc.batch.input_files",
    "ecgc.batch.work": "ecgc.batch.conversion",
    "ecgc.cli.findings": "ecgc.cli.screening_text",
    "ecgc.cli.privacy": "ecgc.cli.privacy_options",
    "ecgc.cli.processing": "ecgc.cli.processing_options",
    "ecgc.cli.targets": "ecgc.cli.target_options",
    "ecgc.extending": "ecgc.api.extending",
    "ecgc.io.privacy": "ecgc.privacy",
    "ecgc.io.privacy.anonymizing": "ecgc.privacy.anonymizing",
    "ecgc.io.privacy.identifiers": "ecgc.privacy.identifiers",
    "ecgc.io.privacy.leaks": "ecgc.privacy.leaks",
    "ecgc.io.privacy.pseudonyms": "ecgc.privacy.pseudonyms",
    "ecgc.io.privacy.scrubbing": "ecgc.privacy.scrubbing",
    "ecgc.io.privacy.vocabulary": "ecgc.privacy.vocabulary",
    "ecgc.model.export": "ecgc.model.json_values",
    "ecgc.model.pages": "ecgc.model.memory_maps",
    "ecgc.processing": "ecgc.api.processing",
    "ecgc.render.lettering": "ecgc.render.typesetting",
    "ecgc.viewer.desks": "ecgc.viewer.sessions",
    "ecgc.viewer.guard": "ecgc.viewer.access_control",
    "ecgc.viewer.shelves": "ecgc.viewer.file_lists",
    "ecgc.wire.calibration": "ecgc.wire.binding.calibration",
    "ecgc.wire.checksums": "ecgc.wire.binary.checksums",
    "ecgc.wire.codecs.age_text": "ecgc.wire.codecs.dicom_age",
    "ecgc.wire.codecs.annotation_words": "ecgc.wire.containers.wfdb.wfdb_annotations",
    "ecgc.wire.codecs.bare_samples": "ecgc.wire.codecs.raw_samples",
    "ecgc.wire.codecs.beat_subtraction": "ecgc.wire.codecs.scp_beat_subtraction",
    "ecgc.wire.codecs.calibration_tail": "ecgc.wire.functions.calibration_tail",
    "ecgc.wire.codecs.channel_filters": "ecgc.wire.codecs.edf_prefiltering",
    "ecgc.wire.codecs.data_records": "ecgc.wire.containers.edf.edf_records",
    "ecgc.wire.codecs.decimation": "ecgc.wire.codecs.scp_decimation",
    "ecgc.wire.codecs.delimited_table": "ecgc.wire.containers.csv.csv_table",
    "ecgc.wire.codecs.epoch": "ecgc.wire.functions.epoch",
    "ecgc.wire.codecs.event_steps": "ecgc.wire.codecs.ishne_beat_steps",
    "ecgc.wire.codecs.lead_blocks": "ecgc.wire.functions.lead_blocks",
    "ecgc.wire.codecs.lead_code": "ecgc.wire.codecs.mdc_lead_code",
    "ecgc.wire.codecs.lead_reference": "ecgc.wire.codecs.mdc_lead_id",
    "ecgc.wire.codecs.limb_residuals": "ecgc.wire.codecs.sierra_limb_residuals",
    "ecgc.wire.codecs.line_fragments": "ecgc.wire.codecs.muse_statement_fragments",
    "ecgc.wire.codecs.lzw_chunks": "ecgc.wire.codecs.sierra_xli",
    "ecgc.wire.codecs.note_positions": "ecgc.wire.codecs.edf_annotation_positions",
    "ecgc.wire.codecs.patterns": "ecgc.wire.functions.free_text",
    "ecgc.wire.codecs.quantity": "ecgc.wire.codecs.scp_quantity",
    "ecgc.wire.codecs.sample_block": "ecgc.wire.codecs.dicom_samples",
    "ecgc.wire.codecs.sampling": "ecgc.wire.codecs.mfer_sampling",
    "ecgc.wire.codecs.signal_files": "ecgc.wire.containers.wfdb.wfdb_signal_files",
    "ecgc.wire.codecs.subfields": "ecgc.wire.codecs.edf_subfields",
    "ecgc.wire.codecs.tag_walk": "ecgc.wire.functions.mfer_detection",
    "ecgc.wire.codecs.timed_notes": "ecgc.wire.containers.edf.edf_annotations",
    "ecgc.wire.codecs.two_point": "ecgc.wire.codecs.edf_calibration",
    "ecgc.wire.codecs.words": "ecgc.wire.codecs.int16_rows",
    "ecgc.wire.digits": "ecgc.wire.binary.digits",
    "ecgc.wire.documents.data_elements": "ecgc.wire.containers.dicom.elements",
    "ecgc.wire.documents.element_coding": "ecgc.wire.containers.dicom.coding",
    "ecgc.wire.documents.patterns": "ecgc.wire.subfields.patterns",
    "ecgc.wire.documents.settings": "ecgc.wire.containers.mfer",
    "ecgc.wire.groups": "ecgc.wire.binding.groups",
    "ecgc.wire.markup": "ecgc.wire.xml_prolog",
    "ecgc.wire.pointers": "ecgc.wire.binary.pointers",
    "ecgc.wire.reader": "ecgc.wire.binary.reader",
    "ecgc.wire.runs": "ecgc.wire.binary.runs",
    "ecgc.wire.signals": "ecgc.wire.binding.signals",
    "ecgc.wire.skimming": "ecgc.wire.binary.retired_skimming",
    "ecgc.wire.survey": "ecgc.wire.observer",
    "ecgc.wire.tables": "ecgc.wire.containers.csv",
    "ecgc.wire.tables.body": "ecgc.wire.containers.csv.body",
    "ecgc.wire.tables.cells": "ecgc.wire.containers.csv.cells",
    "ecgc.wire.tables.headings": "ecgc.wire.containers.csv.headings",
    "ecgc.wire.tables.layout": "ecgc.wire.containers.csv.table_finding",
    "ecgc.wire.tables.spelling": "ecgc.wire.containers.csv.cell_formatting",
    "ecgc.wire.tables.times": "ecgc.wire.containers.csv.times",
    "ecgc.wire.tags": "ecgc.wire.binary.tags",
    "ecgc.wire.text": "ecgc.wire.binary.text",
    "ecgc.wire.tracks.records": "ecgc.wire.containers.edf.record_duration",
    "ecgc.wire.values": "ecgc.wire.binding.values",
    "ecgc.wire.writer": "ecgc.wire.binary.writer",
    "ecgc.writing": "ecgc.api.writing",
    "ecgc_compiler.backends.layout": "ecgc_compiler.backends.formatting",
    "ecgc_compiler.charsets": "ecgc_compiler.semantics.charsets",
    "ecgc_compiler.codecs": "ecgc_compiler.semantics.codecs",
    "ecgc_compiler.formulas": "ecgc_compiler.semantics.formulas",
    "ecgc_compiler.python_types": "ecgc_compiler.semantics.python_types",
    "ecgc_compiler.schema": "ecgc_compiler.language.schema",
    "ecgc_compiler.scopes": "ecgc_compiler.semantics.scopes",
    "ecgc_compiler.steps": "ecgc_compiler.semantics.steps",
}
"""Each module that has moved or was renamed, with its present path."""

RENAMED = {
    # An earlier release's numba cache names this class, and outlives an upgrade.
    "ecgc.analysis.detector.votes": {"Ballot": "LeadVotes"},
    "ecgc.conformance.run.damage": {"harmed": "corrupted", "survives": "check_reading"},
    "ecgc.conformance.run.file_sets": {
        "Hung": "Hang",
        "MOST_SECONDS": "MAX_SECONDS",
        "Specimen": "FileSet",
        "exercise": "read_fully",
        "unless_hung": "interrupting_hangs",
    },
    "ecgc.conformance.run.generated": {"Generator": "PropertyRunner"},
    "ecgc.wire": {
        "Blame": "ErrorContext",
        "NotSoundError": "ecgc.wire.binary.retired_skimming:NotSoundError",
        "Stored": "ecgc.wire.binary.retired_skimming:Stored",
        "blank": "ecgc.wire.binary.retired_skimming:blank",
        "parts_of": "ecgc.wire.binary.retired_skimming:parts_of",
        "playing": "group_with_role",
        "skimmed": "ecgc.wire.binary.retired_skimming:skimmed",
        "sound_text": "ecgc.wire.binary.retired_skimming:sound_text",
        "survivors": "items_that_fit",
        "took": "record_branch",
    },
    "ecgc.wire.binding.groups": {"playing": "group_with_role"},
    "ecgc.wire.binding.values": {"survivors": "items_that_fit"},
    "ecgc.wire.containers.dicom.elements": {"DataElements": "DicomSyntax"},
    "ecgc.wire.containers.mfer": {"Settings": "MferSyntax"},
    "ecgc.wire.log": {"Blame": "ErrorContext"},
    "ecgc.wire.observer": {"Survey": "ReadObserver", "took": "record_branch"},
}
"""The old names in each module. A new name is in the same module, unless it is given as `module:name`."""


def _moved_children() -> dict[str, dict[str, str]]:
    """Return, for each package by its present path, the submodules that it had and their present paths."""
    children: dict[str, dict[str, str]] = {}
    for old, new in MOVED_MODULES.items():
        parent, _, name = old.rpartition(".")
        package = MOVED_MODULES.get(parent, parent)
        if new != f"{package}.{name}":
            children.setdefault(package, {})[name] = new
    return children


_MOVED_CHILDREN = _moved_children()


def old_names(module: str) -> Callable[[str], object]:
    """Return a `__getattr__` through which a module still serves its old names and old submodules."""

    def find(name: str) -> object:
        if name in _MOVED_CHILDREN.get(module, ()):
            return import_module(_MOVED_CHILDREN[module][name])
        if name not in RENAMED.get(module, ()):
            raise AttributeError(f"module {module!r} has no attribute {name!r}")
        home, _, new_name = RENAMED[module][name].rpartition(":")
        # Compiled modules call some of these for every file, so each is looked up only once.
        value = vars(sys.modules[module])[name] = getattr(import_module(home or module), new_name)
        return value

    return find


class _MovedModuleLoader:
    """Answers an old path with the very module that has taken its place."""

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, placeholder: ModuleType) -> None:
        module = sys.modules[placeholder.__name__] = import_module(MOVED_MODULES[placeholder.__name__])
        # A program that calls `module_from_spec` itself is left with the placeholder.
        vars(placeholder)["__getattr__"] = partial(getattr, module)


class _OldNamesLoader:
    """Runs a module with its own loader, and then lets it serve its old names."""

    def __init__(self, loader: Any) -> None:
        self._loader = loader

    def __getattr__(self, name: str) -> Any:
        return getattr(self._loader, name)

    def exec_module(self, module: ModuleType) -> None:
        assert module.__spec__
        module.__loader__ = module.__spec__.loader = self._loader
        self._loader.exec_module(module)
        vars(module).setdefault("__getattr__", old_names(module.__name__))


def _spec_of_old_path(name: str) -> ModuleSpec | None:
    from importlib.util import find_spec

    if not (present := find_spec(MOVED_MODULES[name])):
        return None
    spec = ModuleSpec(name, _MovedModuleLoader(), origin=present.origin)  # type: ignore[arg-type]
    spec.submodule_search_locations = present.submodule_search_locations
    return spec


class _Finder:
    """The import hook. It takes only the modules that the tables name."""

    def find_spec(
        self, name: str, path: Sequence[str] | None = None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name in MOVED_MODULES:
            return _spec_of_old_path(name)
        if name in RENAMED or name in _MOVED_CHILDREN:
            for finder in sys.meta_path:
                if not isinstance(finder, _Finder) and (spec := finder.find_spec(name, path, target)):
                    spec.loader = _OldNamesLoader(spec.loader)  # type: ignore[assignment]
                    return spec
        return None


def install() -> None:
    """Let the old paths and names be used.

    The hook comes first, or Python would load a second copy of `ecgc.audit.damage` from the moved package.
    """
    if not any(isinstance(finder, _Finder) for finder in sys.meta_path):
        sys.meta_path.insert(0, _Finder())
    # `ecgc_compiler` may be the one that is importing `ecgc`.
    for name in sys.modules.keys() & {*RENAMED, *_MOVED_CHILDREN}:
        vars(sys.modules[name]).setdefault("__getattr__", old_names(name))
