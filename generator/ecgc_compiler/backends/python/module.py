"""This module puts the generated module of a format together."""

from __future__ import annotations

import re
from collections.abc import Callable

from ecgc.wire import MAX_EXACT_INTEGER, SignalLimits
from ecgc.wire.formats import INTERFACE_VERSION
from ecgc_compiler.backends import code as py
from ecgc_compiler.backends.code import (
    Code,
    Function,
    Module,
    annotation,
    call,
    codec_imports,
    literal,
    tuple_of,
)
from ecgc_compiler.backends.expressions import Renderer
from ecgc_compiler.backends.formatting import lay_out
from ecgc_compiler.backends.python.accounts import write_account
from ecgc_compiler.backends.python.builder import Builders
from ecgc_compiler.backends.python.classes import describe_class
from ecgc_compiler.backends.python.companions import write_files_reader, write_files_writer
from ecgc_compiler.backends.python.constants import table_constant
from ecgc_compiler.backends.python.documents import syntax_constant, write_members
from ecgc_compiler.backends.python.from_record import write_from_record
from ecgc_compiler.backends.python.parser import Parsers
from ecgc_compiler.backends.python.plan import byte_order
from ecgc_compiler.backends.python.to_record import write_to_record
from ecgc_compiler.ir import types as ir
from ecgc_compiler.ir.binding import Lookup
from ecgc_compiler.ir.expressions import Key, Ref, roots
from ecgc_compiler.ir.spec import GROUPS, Companion, DetectRule, Option, ReadOption, Spec
from ecgc_compiler.passes.check_series import parts_of_record
from ecgc_compiler.passes.infer_limits import bound_parts, part_of


def render(
    spec: Spec, source_name: str, *, only_parses: bool = False, extend: Callable[[Module], None] | None = None
) -> str:
    """Return the source of a format's module, to which `extend` can add further functions."""
    module = Module()
    sections = {}

    def section(title: str) -> None:
        sections[title], module.functions = module.functions, []

    if spec.document:
        _write_document_functions(spec, write_members(spec, spec.document, module, spec.root), module)
        section("Parsing and building")
    else:
        _write_tree_reader(spec, module)
        section("Parsing")
        if not only_parses:
            _write_tree_writer(spec, module)
        section("Building")
    if spec.companion_fields:
        write_files_reader(spec, module)
        if not only_parses:
            write_files_writer(spec, module)
        section("Companion files")
    limits = {
        name: module.constant(f"{name}_limits", limits_source(found)) for name, found in spec.limits.items()
    }
    options = {
        name: module.constant(f"{name}_option", _option_source(option))
        for name, option in spec.options.items()
    }
    conversions = []
    if not only_parses:
        conversions.append(write_to_record(spec, module, limits))
        section("From the tree to a record")
        conversions.append(write_from_record(spec, module, limits, options))
        section("From a record to the tree")
    account = None if only_parses else write_account(spec, module)
    section("What becomes of each field")
    rhythm = None if only_parses else limits.get("rhythm") or limits.get(GROUPS)
    description = _format_source(spec, module, options, rhythm, account)
    section("Detection")
    if extend:
        extend(module)
        section("Further functions")
    return lay_out(
        "module.py.j2",
        meta=spec.meta,
        source_name=source_name,
        root=spec.root.object.python,
        codecs=codec_imports(),
        generic=any(struct.is_frame for struct in spec.ordered),
        constants=list(module.constants.values()),
        classes=[
            describe_class(spec, struct) for struct in (*spec.ordered, *spec.embedded, *spec.subfield_types)
        ],
        sections={title: functions for title, functions in sections.items() if functions},
        conversions=conversions,
        description=description,
        names_files=spec.names_files,
        has_companions=bool(spec.companion_fields),
        read_options={name: annotation(spec.root.object.attributes[name].type) for name in spec.read_options},
    )


def limits_source(limits: SignalLimits) -> str:
    defaults = SignalLimits._field_defaults
    given = {
        name: "wire.MAX_EXACT_INTEGER" if value == MAX_EXACT_INTEGER else literal(value)
        for name, value in limits._asdict().items()
        if name not in defaults or value != defaults[name]
    }
    return call("wire.SignalLimits", **given)


def _option_source(option: Option) -> str:
    return call(
        "wire.Option",
        literal(option.id),
        choices=literal(() if option.names_target else option.choices),
        default=literal(option.choices[0]),
        doc=literal(option.doc),
        fallback=None if option.fallback is None else literal(option.fallback),
        lossy=literal(option.lossy) if option.lossy else None,
        by_extension=literal(option.by_extension) if option.by_extension else None,
    )


def _read_option_source(option: ReadOption) -> str:
    return call(
        "wire.ReadOption",
        *map(literal, (option.id, option.kind, option.doc)),
        choices=literal(option.choices) if option.choices else None,
        required="True" if option.required else None,
        instead_of=option.instead_of and literal(option.instead_of),
    )


def _companion_source(companion: Companion) -> str:
    return call(
        "wire.Companion",
        *map(
            literal,
            (companion.extension, companion.holds.text, {n.text: v for n, v in companion.options.items()}),
        ),
        format=companion.format and literal(companion.format),
        extension_option=literal(companion.extension_option.text) if companion.extension_option else None,
        defaults=literal({k: name.text for k, name in companion.defaults.items()})
        if companion.defaults
        else None,
    )


def _write_document_functions(spec: Spec, members: str, module: Module) -> None:
    root = spec.root.object.python
    module.functions += [
        Function(
            "_read_tree", root, params=["r: wire.Reader"], lines=[f"return documents.parse(r, {members})"]
        ),
        Function(
            "_write_tree",
            "None",
            params=["w: wire.Writer", f"tree: {root}"],
            lines=[f"documents.build(w, tree, {members})"],
        ),
    ]


def _write_tree_reader(spec: Spec, module: Module) -> None:
    root, parse = (
        spec.root.object.python,
        f"{Parsers(spec, module).name_of(spec.root.without_companions())}(r, '')",
    )
    function = Function("_read_tree", root, params=["r: wire.Reader"])
    if _write_encoding_of(spec, module):
        function.doc = (
            "The file names its character set somewhere inside, so text in another takes a second pass."
        )
        function.add(f"tree = {parse}")
        with function.block("if (encoding := _encoding_of(tree)) == r.encoding"):
            function.add("return tree")
        function.add("r.restart(encoding)")
    function.add(f"return {parse}")
    module.functions.append(function)


def _write_encoding_of(spec: Spec, module: Module) -> bool:
    link = spec.encoding_link
    if link:
        function = Function("_encoding_of", "str", params=[f"tree: {spec.root.object.python}"])
        renderer = Renderer(function, {("tree",): Code("tree")})
        code = renderer.certain(renderer.expr(Ref(link.stored)))
        table = table_constant(spec, module, next(step for step in link.steps if isinstance(step, Lookup)))
        named = code.then(f"{table}.meanings.get({code.text})", nullable=True).or_none()
        function.add(f"return {named.at(py.ATOM)} or {literal(spec.meta.encoding)}")
        module.functions.append(function)
    return bool(link)


def _write_tree_writer(spec: Spec, module: Module) -> None:
    function = Function("_write_tree", "None", params=["w: wire.Writer", f"tree: {spec.root.object.python}"])
    if spec.encoding_link:
        function.add("w.encoding = _encoding_of(tree)")
    function.add(f"{Builders(spec, module).name_of(spec.root.without_companions())}(w, tree, '')")
    module.functions.append(function)


def _detection_test(spec: Spec, module: Module, rules: list[DetectRule]) -> str:
    """Return an expression in `head` and `extension` that is true if any of the rules holds."""
    bindings: dict[tuple[Key, ...], Code] = {("_head",): Code("head"), ("_extension",): Code("extension")}
    if spec.document:
        bindings["_syntax",] = Code(syntax_constant(spec.document, module))
    renderer = Renderer(Function("", ""), bindings, byte_order(spec))
    tests = [renderer.test(rule.when.expr) for rule in rules]
    return " or ".join(test.at(py.NOT if tests[1:] else py.CHOICE) for test in tests)


def _detector(spec: Spec, module: Module, name: str, rules: list[DetectRule]) -> str:
    params = ["head: bytes", "extension: str"] if rules[0].weak else ["head: bytes"]
    return module.helper(
        Function(name, "bool", params=params, lines=[f"return {_detection_test(spec, module, rules)}"])
    )


def held_paths(spec: Spec) -> list[str]:
    """Return the paths in a record that the format can store."""
    stored = {"tree", *(link.stored.root for link in spec.links if not link.read_only)}
    links = [link for link in spec.links if link.stored.root in stored and not link.write_only]
    paths = {re.sub(r"\[\d*\]", "", str(link.meaning)) for link in links if link.meaning.root == "record"}
    paths |= {path for link in links if spec.has_series for path in parts_of_record(link)}
    paths |= {companion.holds.text for companion in spec.companions if companion.format}
    if (blocks := spec.block_sets.get("rhythm")) and any(c.unknown_start for c in blocks.counters.values()):
        paths |= {"acquisition.date", "acquisition.time"}
    for name, limits in spec.limits.items():
        parts = bound_parts(spec, name) & {"leads", "quality", "fiducial", "qrs_zones", "start_s"}
        parts |= {"rate_hz", *["samples"] * (limits.form != "none")} | (
            {"start_s"} if limits.ragged else set()
        )
        parts |= {"skew_s"} if bound_parts(spec, name) & {"skews", "skews_s"} else set()
        parts |= set() if limits.missing is None else {"missing"}
        is_unnamed = any(
            part_of(link.meaning, name) == "leads" and not roots(link.source) for link in spec.links
        )
        parts -= {"leads"} if is_unnamed and not limits.fixed_leads else set()
        parts |= {"gaps"} if limits.holds_gaps else set()
        waveforms = (
            spec.written_groups if name == GROUPS else ("other_waveforms" if name in spec.further else name,)
        )
        paths |= {f"{waveform}.{part}" for waveform in waveforms for part in parts}
    return sorted(paths - {option.instead_of for option in spec.read_options.values()})


def _placeholder_dates(spec: Spec) -> tuple[str, ...]:
    """Return the dates of a record for which the file has a valid one of its own when they are unknown."""
    found = []
    for link in (link for link in spec.links if link.meaning.root == "record" and not link.read_only):
        splitting = link.stored.parent.splitting if link.stored.parent else None
        if splitting and link.stored.keys[-1] == "date" and re.search("[1-9]", str(splitting.fallback or "")):
            found += [str(link.meaning)] if ir.is_text(splitting.source) else []
    return tuple(dict.fromkeys(found))


def _format_source(
    spec: Spec, module: Module, options: dict[str, str], rhythm: str | None, account: str | None
) -> str:
    """Return the source of `FORMAT`. `rhythm` names its limits, which a module that only parses lacks."""
    meta, accepted = spec.meta, [rule for rule in spec.detect if not (rule.refuse or rule.weak)]
    matches = _detector(spec, module, "_is_of_this_format", accepted) if accepted else None
    refusals = [
        call("wire.Refusal", f"lambda head: {_detection_test(spec, module, [rule])}", literal(rule.refuse))
        for rule in spec.detect
        if rule.refuse
    ]
    weak = [rule for rule in spec.detect if rule.weak and not rule.refuse]
    resembles = _detector(spec, module, "_may_be_of_this_format", weak) if weak else None
    extensions = tuple(field.extension for field in spec.companion_fields)
    companions = list(map(_companion_source, spec.companions))
    return call(
        "wire.Format" if rhythm else "wire.Format.of_layout",
        interface=str(INTERFACE_VERSION),
        name=literal(meta.id),
        title=literal(meta.title),
        extensions=literal(meta.extensions),
        encoding=literal(meta.encoding),
        read_tree="_read_files" if extensions else "_read_tree",
        write_tree=rhythm and ("_write_files" if extensions else "_write_tree"),
        to_record=rhythm and "to_record",
        from_record=rhythm and "from_record",
        matches=matches,
        resembles=resembles,
        refusals=tuple_of(refusals) if refusals else None,
        options=tuple_of(options.values()) if options else None,
        read_options=tuple_of(map(_read_option_source, spec.read_options.values()))
        if spec.read_options
        else None,
        companions=tuple_of(companions) if companions else None,
        companion_fields=literal(extensions) if extensions else None,
        reached_from=literal(meta.reached_from) if meta.reached_from else None,
        counts_lines="True" if spec.document and spec.document.syntax.is_text else None,
        rhythm=rhythm,
        stores_counts="False" if any(limits.any_counts for limits in spec.limits.values()) else None,
        placeholder_dates=literal(dates) if rhythm and (dates := _placeholder_dates(spec)) else None,
        holds=rhythm and literal(tuple(held_paths(spec))),
        account=account,
    )
