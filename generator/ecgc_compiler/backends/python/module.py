"""Putting a format's module together."""

from __future__ import annotations

import re

from ecgc.wire import SignalLimits
from ecgc.wire.formats import INTERFACE_VERSION
from ecgc_compiler.backends import code as py
from ecgc_compiler.backends.code import Code, Function, Module, call, literal, tuple_of
from ecgc_compiler.backends.expressions import Renderer
from ecgc_compiler.backends.layout import lay_out
from ecgc_compiler.backends.python.builder import Builders
from ecgc_compiler.backends.python.classes import describe_class
from ecgc_compiler.backends.python.conversions import table_constant
from ecgc_compiler.backends.python.documents import is_text, write_members
from ecgc_compiler.backends.python.from_record import write_from_record
from ecgc_compiler.backends.python.parser import Parsers
from ecgc_compiler.backends.python.plan import byte_order
from ecgc_compiler.backends.python.to_record import write_to_record
from ecgc_compiler.codecs import codec_names
from ecgc_compiler.ir.binding import Lookup
from ecgc_compiler.ir.expressions import Ref
from ecgc_compiler.ir.spec import GROUPS, DetectRule, Option, Spec
from ecgc_compiler.passes.infer_limits import bound_parts
from ecgc_compiler.python_types import codec_alias


def render(spec: Spec, source_name: str) -> str:
    module = Module()
    sections = {}

    def section(title: str) -> None:
        sections[title], module.functions = module.functions, []

    if spec.document:
        _write_document_functions(spec, write_members(spec, spec.document, module), module)
        section("Parsing and building")
    else:
        _write_tree_reader(spec, module)
        section("Parsing")
        _write_tree_writer(spec, module)
        section("Building")
    limits = {
        name: module.constant(f"{name}_limits", limits_source(found)) for name, found in spec.limits.items()
    }
    options = {
        name: module.constant(f"{name}_option", _option_source(option))
        for name, option in spec.options.items()
    }
    to_record = write_to_record(spec, module, limits)
    section("From the tree to a record")
    from_record = write_from_record(spec, module, limits, options)
    section("From a record to the tree")
    description = _format_source(spec, module, options)
    section("Detection")
    return lay_out(
        "module.py.j2",
        meta=spec.meta,
        source_name=source_name,
        root=spec.root.object.python,
        codecs={name: codec_alias(name) for name in codec_names()},
        generic=any(struct.is_frame for struct in spec.ordered),
        constants=list(module.constants.values()),
        classes=[describe_class(spec, struct) for struct in spec.ordered],
        sections={title: functions for title, functions in sections.items() if functions},
        conversions=[to_record, from_record],
        description=description,
    )


def limits_source(limits: SignalLimits) -> str:
    defaults = SignalLimits._field_defaults
    given = {
        name: literal(value)
        for name, value in limits._asdict().items()
        if name not in defaults or value != defaults[name]
    }
    return call("wire.SignalLimits", **given)


def _option_source(option: Option) -> str:
    return call(
        "wire.Option",
        literal(option.id),
        choices=literal(option.choices),
        default=literal(option.choices[0]),
        doc=literal(option.doc),
        fallback=None if option.fallback is None else literal(option.fallback),
        lossy="True" if option.lossy else None,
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
    root, parse = spec.root.object.python, f"{Parsers(spec, module).name_of(spec.root)}(r, '')"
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
        table = table_constant(module, next(step for step in link.steps if isinstance(step, Lookup)))
        named = code.then(f"{table}.meanings.get({code.text})", nullable=True).or_none()
        function.add(f"return {named.at(py.ATOM)} or {literal(spec.meta.encoding)}")
        module.functions.append(function)
    return bool(link)


def _write_tree_writer(spec: Spec, module: Module) -> None:
    function = Function("_write_tree", "None", params=["w: wire.Writer", f"tree: {spec.root.object.python}"])
    if spec.encoding_link:
        function.add("w.encoding = _encoding_of(tree)")
    function.add(f"{Builders(spec, module).name_of(spec.root)}(w, tree, '')")
    module.functions.append(function)


def _detector(spec: Spec, module: Module, name: str, rules: list[DetectRule]) -> str:
    function = Function(name, "bool", params=["head: bytes"])
    renderer = Renderer(function, {}, byte_order(spec))
    tests = [renderer.test(rule.when.expr) for rule in rules]
    function.add(f"return {' or '.join(test.at(py.NOT if tests[1:] else py.CHOICE) for test in tests)}")
    return module.helper(function)


def held_paths(spec: Spec) -> list[str]:
    """The paths in a record that the format can store."""
    paths = {
        re.sub(r"\[\d*\]", "", str(link.meaning)) for link in spec.links if link.meaning.root == "record"
    }
    for name, limits in spec.limits.items():
        parts = bound_parts(spec, name) & {"leads", "quality", "fiducial", "qrs_zones", "start_s"}
        parts |= {"rate_hz", "samples"} | ({"start_s"} if limits.ragged else set())
        parts |= set() if limits.missing is None else {"missing"}
        waveforms = (*spec.grouped_roles, "other_waveforms") if name == GROUPS else (name,)
        paths |= {f"{waveform}.{part}" for waveform in waveforms for part in parts}
    return sorted(paths)


def _format_source(spec: Spec, module: Module, options: dict[str, str]) -> str:
    meta, accepted = spec.meta, [rule for rule in spec.detect if not rule.refuse]
    matches = _detector(spec, module, "_is_of_this_format", accepted) if accepted else None
    refusals = [
        call("wire.Refusal", _detector(spec, module, "_is_refused", [rule]), literal(rule.refuse))
        for rule in spec.detect
        if rule.refuse
    ]
    companions = [
        call(
            "wire.Companion",
            literal(c.extension),
            literal(c.holds.text),
            literal({n.text: v for n, v in c.options.items()}),
        )
        for c in spec.companions
    ]
    return call(
        "wire.Format",
        interface=str(INTERFACE_VERSION),
        name=literal(meta.id),
        title=literal(meta.title),
        extensions=literal(meta.extensions),
        encoding=literal(meta.encoding),
        read_tree="_read_tree",
        write_tree="_write_tree",
        to_record="to_record",
        from_record="from_record",
        matches=matches,
        refusals=tuple_of(refusals) if refusals else None,
        options=tuple_of(options.values()) if options else None,
        companions=tuple_of(companions) if companions else None,
        write_only="True" if meta.write_only else None,
        counts_lines="True" if is_text(spec.document) else None,
        holds=literal(tuple(held_paths(spec))),
    )
