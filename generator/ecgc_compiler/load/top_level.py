"""This module loads the top level of a spec, and the files that it imports."""

from __future__ import annotations

import difflib
import keyword
import re
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from ecgc_compiler.diagnostics import Diagnostics, SpecError, unknown
from ecgc_compiler.ir.binding import Bind, BindingEntry, Conversion, NamedValue
from ecgc_compiler.ir.expressions import Formula, Name
from ecgc_compiler.ir.layout import Quirk, Struct
from ecgc_compiler.ir.spec import (
    GROUPS,
    LANGUAGE_VERSION,
    SIGNALS,
    WAVEFORMS,
    Constant,
    DetectRule,
    Meta,
    SignalSettings,
    Spec,
    Unit,
)
from ecgc_compiler.load import documents
from ecgc_compiler.load.accounting import load_declared_paths
from ecgc_compiler.load.binding import load_enum, load_pipeline
from ecgc_compiler.load.companions import load_companion
from ecgc_compiler.load.detection import implied_rules
from ecgc_compiler.load.layout import load_struct
from ecgc_compiler.load.named_paths import load_named_path, spell_out_paths
from ecgc_compiler.load.nodes import Edit, Keys, Node, read_yaml
from ecgc_compiler.load.options import load_extension, load_option, load_read_option
from ecgc_compiler.semantics.charsets import check_encoding

T = TypeVar("T")


def builtin_specs() -> Path:
    """The folder of shipped specs: inside the package when installed from a wheel, else in the checkout."""
    package = Path(__file__).resolve().parents[1]
    return package / "specs" if (package / "specs").is_dir() else package.parents[1] / "specs"


def load(path: Path, diagnostics: Diagnostics, edit: Edit | None = None) -> Spec:
    keys = _top_level(path, diagnostics, edit)
    meta = _meta(keys["meta"])
    if "document" in keys:
        spec = Spec(
            meta,
            documents.load_element(meta.module, keys, diagnostics),
            documents.load_document(_document(keys["document"], path.parent, diagnostics)),
        )
    elif "seq" in keys or "tags" in keys:
        spec = Spec(meta, load_struct(meta.module, keys, diagnostics, is_root=True))
    else:
        raise SpecError(keys.at, "this spec has no 'seq'", "add 'seq:' with the fields of the file in order")
    spec.root.doc = "A whole file."
    loader = _Loader(spec, diagnostics, {path.resolve()}, edit)
    loader.import_file(builtin_specs() / "common" / "units.yaml")
    loader.shared_parts(keys, path.parent)
    _declare_tag_lists(spec)
    spell_out_paths(spec, diagnostics)
    loader.declare(keys, "options", spec.options, load_option)
    loader.declare(keys, "read_options", spec.read_options, load_read_option)
    loader.declare(keys, "quirks", spec.quirks, _quirk)
    loader.declare(keys, "values", spec.values, _value)
    loader.declare(keys, "signals", spec.signals, _signal)
    spec.root.binding += [_named_leads(name, each.leads) for name, each in spec.signals.items() if each.leads]
    spec.detect = loader.each(keys, "detect", _detect_rule) if "detect" in keys else implied_rules(spec)
    loader.each(keys, "companions", lambda node: load_companion(node, spec, diagnostics))
    spec.pipeline_sources = loader.each(keys, "pipelines", load_pipeline)
    spec.declared_paths = load_declared_paths(keys)
    return spec


def _document(node: Node, folder: Path, diagnostics: Diagnostics) -> Node:
    """In place of its settings, `document` may name a shared file that has them."""
    if node.is_mapping:
        return node
    keys = _top_level(_find_import(node.name(), folder), diagnostics, is_imported=True)
    if "document" not in keys:
        suggestion = "give that file a 'document', or state the syntax here, like 'xml: {root: Ecg}'"
        raise SpecError(node.at, f"'{node.text()}' has no 'document'", suggestion)
    return keys["document"]


def _declare_tag_lists(spec: Spec) -> None:
    """A tag list that follows a `seq` is a type of its own."""
    for tag_list in [each.tag_list for each in (spec.root, *spec.structs.values()) if each.tag_list]:
        if (other := spec.structs.setdefault(tag_list.id, tag_list)) is not tag_list:
            raise SpecError(other.at, f"the name '{other.id}' is taken by a tag list", "rename this type")


def _top_level(
    path: Path, diagnostics: Diagnostics, edit: Edit | None = None, *, is_imported: bool = False
) -> Keys:
    top = read_yaml(path, diagnostics, edit)
    stated = next((value for key, value in top.pairs() if key.is_word("language")), None)
    if stated is None:
        suggestion = f"start it with 'language: {LANGUAGE_VERSION}'"
        diagnostics.add(SpecError(top.at, "this spec has no 'language'", suggestion))
    elif stated.integer(1) > LANGUAGE_VERSION:
        message = f"this ecgc knows the language up to version {LANGUAGE_VERSION}"
        raise SpecError(stated.at, message, "upgrade ecgc")
    top.language = stated.integer() if stated else LANGUAGE_VERSION
    return top.keys(
        "imported_file" if is_imported else "document_spec" if top.has("document") else "layout_spec"
    )


class _Loader:
    def __init__(self, spec: Spec, diagnostics: Diagnostics, seen: set[Path], edit: Edit | None) -> None:
        self.spec, self.diagnostics, self.seen, self.edit = spec, diagnostics, seen, edit

    def import_file(self, path: Path) -> None:
        if path.resolve() not in self.seen:
            self.seen.add(path.resolve())
            self.shared_parts(_top_level(path, self.diagnostics, self.edit, is_imported=True), path.parent)

    def shared_parts(self, keys: Keys, folder: Path) -> None:
        self.each(keys, "imports", lambda node: self.import_file(_find_import(node.name(), folder)))
        self.declare(keys, "types", self.spec.structs, self._struct)
        self.declare(keys, "enums", self.spec.enums, load_enum)
        self.declare(keys, "constants", self.spec.constants, _constant, lambda node: not node.has("at"))
        self.declare(keys, "constants", self.spec.paths, load_named_path, lambda node: node.has("at"))
        for dimension, units in keys.pairs("units"):
            for name, size in units.pairs():
                self.spec.units[name.text()] = Unit(dimension.text(), size.fraction())

    def _struct(self, name: str, node: Node) -> Struct:
        # A binary layout has such types too, for the documents that its fields hold.
        if (self.spec.document or node.has("members")) and not any(
            map(node.has, ("seq", "tags", "pointers"))
        ):
            return documents.load_element(name, node.keys("element_type"), self.diagnostics)
        return load_struct(name, node.keys("type"), self.diagnostics)

    def declare(
        self,
        keys: Keys,
        section: str,
        table: dict[str, T],
        read: Callable[[str, Node], T],
        belongs: Callable[[Node], bool] = lambda node: True,
    ) -> None:
        for key, node in (pair for pair in keys.pairs(section) if belongs(pair[1])):
            with self.diagnostics.collect():
                if key.identifier() in table:
                    raise SpecError(
                        key.at, f"'{key.text()}' is already among the imported {section}", "rename it"
                    )
                table[key.text()] = read(key.text(), node)

    def each(self, keys: Keys, section: str, read: Callable[[Node], T]) -> list[T]:
        found = []
        for node in keys.each(section):
            with self.diagnostics.collect():
                found.append(read(node))
        return found


def _find_import(name: Name, folder: Path) -> Path:
    for base in (folder, builtin_specs()):
        if (base / f"{name.text}.yaml").is_file():
            return base / f"{name.text}.yaml"
    shipped = [f"common/{path.stem}" for path in (builtin_specs() / "common").glob("*.yaml")]
    raise unknown(name.at, "import", name.text, shipped)


def _meta(node: Node) -> Meta:
    keys = node.keys("meta")
    name = keys["id"].text()
    if not re.fullmatch(r"[a-z][a-z0-9]*([-_][a-z0-9]+)*", name) or keyword.iskeyword(name):
        raise SpecError(keys["id"].at, f"{name!r} is not a valid format name", "write it like 'my-device'")
    return Meta(
        id=name,
        at=node.at,
        title=keys.prose("title") or name,
        doc=keys.prose("doc"),
        extensions=tuple(map(load_extension, keys.each("extensions"))),
        endian=keys["endian"].choice("le", "be") if "endian" in keys else None,
        encoding=check_encoding(keys["encoding"].name()) if "encoding" in keys else "latin-1",
        reached_from=tuple(node.text() and load_extension(node) for node in keys.each("reached_from")),
        doc_ref=keys.references(),
        language=node.language,
    )


def _detect_rule(node: Node) -> DetectRule:
    keys = node.keys("detection_rule")
    return DetectRule(keys["if"].formula(), keys.prose("refuse") or None, keys.flag("weak"))


def _quirk(name: str, node: Node) -> Quirk:
    keys = node.keys("quirk")
    refuse = "refuse" in keys
    message = keys["refuse" if refuse else "message"].prose()
    when = keys["if"].formula()
    return Quirk(
        name, node.at, keys.prose("doc"), when, message, refuse, keys.name("in"), keys.name("before")
    )


def _value(name: str, node: Node) -> NamedValue:
    keys = node.keys("value")
    type_name = keys["type"].formula()
    return NamedValue(
        name, node.at, type_name, keys.scalar("default"), keys.formula("read"), keys.formula("write")
    )


def _constant(name: str, node: Node) -> Constant:
    keys = node.keys("constant")
    return Constant(name, node.at, keys.prose("doc"), keys["type"].formula(), keys["value"].literal())


def _named_leads(signal: str, leads: Formula) -> BindingEntry:
    """The names under `signals` are short for a constant that is bound to the signal's leads."""
    return BindingEntry(
        leads.at, None, leads, Conversion(), (Bind(Name(f"{signal}.leads", leads.at)),), None, None
    )


def _signal(name: str, node: Node) -> SignalSettings:
    if name not in (*SIGNALS, GROUPS) and difflib.get_close_matches(name, (*SIGNALS, GROUPS), 1, 0.8):
        raise unknown(node.at, "signal", name, (*SIGNALS, GROUPS))
    keys = node.keys("groups" if name == GROUPS else "signal")
    parts = (*WAVEFORMS, "leads", "gains", "offsets", "units", "gaps", "missing")
    length = keys.nested("length", "range" if name == GROUPS else "signal_length")
    leads = keys.nested("leads", "lead_count") if name == GROUPS else None
    named = (
        keys.pop("leads").constant() if "leads" in keys and keys["leads"].is_list and name != GROUPS else None
    )
    if "leads" in keys and name != GROUPS:
        keys["leads"].choice(*SIGNALS[: name == "median"])
    return SignalSettings(
        at=node.at,
        type_name=keys.name("type"),
        zero=keys.integer("zero") or 0,
        missing=keys.integer("missing"),
        min_samples=length.integer("min", 0) or 0,
        max_samples=length.integer("max", int(name != "rhythm")) or None,
        uncalibrated=keys.flag("uncalibrated"),
        same_leads_as=None if name == GROUPS else keys.name("leads"),
        bits=keys.formula("bits"),
        others_if=keys.formula("write_if"),
        holds=tuple(part.choice(*parts) for part in keys.each("holds")),
        max_leads=leads.integer("max", 1) if leads else None,
        length_step=length.integer("align", 1) or 1,
        short_decimals=keys.flag("short_decimals"),
        empty=keys.flag("empty") or length.integer("max") == 0,
        block_samples=length.integer("block", 1),
        leads=named,
    )
