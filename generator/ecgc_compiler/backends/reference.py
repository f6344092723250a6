"""This back end writes a format's reference page in Markdown."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from ecgc.wire.documents.json import Json
from ecgc_compiler.backends.formatting import banner
from ecgc_compiler.backends.markdown import Row
from ecgc_compiler.backends.markdown import code as _code
from ecgc_compiler.backends.markdown import prose as _prose
from ecgc_compiler.backends.markdown import section as _section
from ecgc_compiler.backends.markdown import table as _table
from ecgc_compiler.backends.portable import Rendering
from ecgc_compiler.backends.python.module import held_paths
from ecgc_compiler.ir.binding import Bind, CodecUse, Conversion, Enum, UnitChoice
from ecgc_compiler.ir.expressions import Formula, Name
from ecgc_compiler.ir.layout import Field, Struct, Tags
from ecgc_compiler.ir.sizes import fixed, fixed_offsets, fixed_size
from ecgc_compiler.ir.spec import Spec
from ecgc_compiler.ir.subfields import TextSubfields, Time
from ecgc_compiler.semantics.checksums import described


def _cited(references: Sequence[str]) -> str:
    return f"See {_prose('; '.join(references))}." if references else ""


def _value(value: object) -> str:
    return _code(value if isinstance(value, str) and value else "null" if value is None else repr(value))


def _values(values: Iterable[object]) -> str:
    return ", ".join(map(_value, values))


def _step(use: CodecUse) -> str:
    return _code(use.name.text) + (f" if {_code(use.condition.text)}" if use.condition else "")


def _conversion(conversion: Conversion) -> Iterator[str]:
    enum = conversion.enum
    if conversion.absent:
        yield f"No value: {_values(conversion.absent)}."
    if isinstance(enum, Enum):
        yield f"Codes: {_meanings(enum)}."
    elif enum:
        yield f"Codes: [{enum.text}](#codes-{enum.text})."
    if conversion.assume:
        yield f"Taken to be {_code(conversion.assume.text)} where it is missing."
    if conversion.add or conversion.scale:
        add, scale = (
            _code(part.text) if isinstance(part, Formula) else part
            for part in (conversion.add, conversion.scale)
        )
        value = f"(stored + {add})".replace("+ -", "- ") if add else "stored"
        yield f"Value: {value}{f' x {scale}' if scale else ''}."
    if isinstance(unit := conversion.unit, UnitChoice):
        codes = f": {_meanings(unit.codes)}" if unit.codes else ""
        yield f"In the unit that {_code(unit.subject.text)} names{codes}."
    elif unit:
        yield f"In {_prose(unit.text)}."
    if isinstance(conversion.subfields, Time):
        yield _time(conversion.subfields)
    elif conversion.subfields:
        yield from _subfields(conversion.subfields)
    if conversion.via:
        yield f"Through {', '.join(map(_step, conversion.via))}."


def _time(time: Time) -> str:
    if time.epoch and time.unit:
        step = f"{time.scale} {time.unit.text}".removeprefix("1 ")
        return f"A time, counted in {_prose(step)} from {time.epoch}."
    return (
        "A time in fields."
        if time.in_fields
        else f"A time like {' or '.join(_code(p.text) for p in time.patterns)}."
    )


def _subfields(subfields: TextSubfields) -> Iterator[str]:
    forms = {
        member: " or ".join(_code(name.text) for name in names)
        for member, names in subfields.patterns.items()
    }
    if subfields.kind != "extract":
        yield f"Of the form {forms['']}." if forms else "It holds a document."
    for field in subfields.struct.fields:
        where = forms.get(field.id) or _code(field.part.path.text if field.part else field.id)
        yield f"{where} goes to {_targets(field.binds)}." if field.binds else f"It has {where}."
        yield from _conversion(field.conversion)


def _meanings(enum: Enum) -> str:
    return ", ".join(
        f"{_value(code)} {_prose(str(m)) if m is not None else 'none'}" for code, m in enum.meanings.items()
    )


def _targets(binds: Iterable[Bind]) -> str:
    def described(bind: Bind) -> str:
        only = " (only read)" if bind.read_only else " (only written)" if bind.write_only else ""
        return _code(bind.to.text) + only + (f" if {_code(bind.condition.text)}" if bind.condition else "")

    return ", ".join(map(described, binds))


def _declared_paths(spec: Spec) -> Iterator[Row]:
    if paths := spec.declared_paths.structure:
        yield "Mere structure", _values(path.text for path in paths)
    for part, paths in spec.declared_paths.depends_on.items():
        yield f"Depends on {_code(part.text)}", _values(path.text for path in paths)


def _relations(field: Field) -> Iterator[str]:
    if (declared := field.declaration) and declared.structure is not None:
        yield "Mere structure." if declared.structure else "It does not reach the record."
    if declared and declared.depends_on:
        yield f"Depends on {_values(part.text for part in declared.depends_on)}."
    if field.extension:
        yield f"It fills the {_code(field.extension)} file{', which may be missing' * field.may_be_missing}."
    if field.condition:
        yield f"Only if {_code(field.condition.text)}."
    if field.goes_on:
        yield f"Items follow while {_code(field.goes_on.text)}."
    flags = {
        "The file may stop short of it.": field.optional,
        "A file without it is refused.": field.essential,
        "Only read.": field.part and field.part.view,
    }
    yield from (text for text, applies in flags.items() if applies)
    if field.part and field.part.is_column:
        yield "Each sample has a node of its own."
    if field.part and field.part.pick:
        yield f"Of several, the read option {_code(field.part.pick.text)} picks one."
    if field.pos:
        yield f"At the offset {_code(field.pos.text)}."
    if field.contents or (field.part and field.part.fixed):
        always = field.part.fixed.text if field.part and field.part.fixed else field.contents
        yield f"Always {_value(always)}."
    if valid := field.valid:
        ends = [
            f"at {word} {end}"
            for word, end in (("least", valid.low), ("most", valid.high))
            if end is not None
        ]
        yield f"Must be {' or '.join(map(_value, valid.any_of)) or ' and '.join(ends)}."
    if extent := field.checksum.extent if field.checksum else field.length_of:
        what = described(field.checksum.algorithm.method) if field.checksum else "length"
        yield f"The {what} of {_code(extent.first.text)} to {_code(extent.last.text)}."
    if field.derive:
        yield f"Equals {' or '.join(_code(formula.text) for formula in field.derive)}."
    yield from _sample_keys(field)
    if field.write:
        yield f"Written as {_code(field.write.text)}."


def _sample_keys(field: Field) -> Iterator[str]:
    keys, coding = field.samples, field.coding
    if keys.endian:
        yield f"Byte order: {_code(keys.endian.verbatim or keys.endian.text)}."
    if keys.bits:
        samples = (" and ".join(f"{first} to {last}" for first, last in sample) for sample in keys.bits)
        yield f"A sample takes the bits {'; the next '.join(samples)} of a word."
    if keys.separators and field.shape:
        yield f"Separated by {_values(keys.separators)}."
    if encoding := coding.settings.get("encoding") if coding else field.part and field.part.encoding:
        yield f"In {encoding}."
    if coding and coding.via:
        yield f"Through {_values(step.codec.name for step in coding.via)}."
    if coding and "differences" in coding.settings:
        yield f"Differences of the order {coding.settings['differences']}."
    if keys.missing:
        yield f"A missing sample: {_values(keys.missing)}."
    if keys.zero is not None:
        yield f"The count for zero: {keys.zero}."
    if keys.unit:
        yield f"In {f'steps of {float(keys.scale):g} ' if keys.scale else ''}{_prose(keys.unit.text)}."


def _kind(field: Field) -> str:
    name = field.type_name.text if field.type_name else ""
    name = _code(name) if field.type_name and field.type_name.table else name
    kind = (
        f"[{_code(name)}](#type-{field.struct.id})" if field.struct else "padding" if field.padding else name
    )
    repeat = "each key" if field.entry and not field.key_repeats else field.repeat
    lengths = [*(field.shape or ()), *([repeat] if repeat else [])]
    counts = [_code(each.text) if isinstance(each, Formula) else each or "rest" for each in lengths]
    return " x ".join([kind, *counts])


def _size(field: Field) -> object:
    if field.size is not None:
        return field.size if field.size == "rest" else fixed(field.size) or _code(field.size.text)
    return (
        None
        if field.part
        else f"{field.bits} bits"
        if field.bits > 1
        else "1 bit"
        if field.bits
        else fixed_size(field)
    )


def _entries(tags: Tags) -> Iterator[str]:
    key = f"{tags.numbers[0].size} letters" if tags.has_text_keys else tags.key.text
    head = [f"a key ({key})", f"a length ({tags.length.text})"]
    end = (
        ""
        if tags.end is None
        else f", up to the key {_code(tags.end_name.text) if tags.end_name else tags.end}"
    )
    yield f"Entries of {', '.join(head[::-1] if tags.length_first else head)} and a value{end}."
    if tags.overhead:
        yield f"The length counts {tags.overhead} bytes more than the value."
    if check := tags.checksum:
        algorithm = described(check.algorithm.method)
        yield f"Its {algorithm} ({check.type_name.text}) follows, from the {check.first} on."
    if tags.align > 1:
        yield f"Zeros make each a multiple of {tags.align} bytes."


def _key(field: Field) -> object:
    if field.entry:
        return f"{_value(field.keys[0])} to {_value(field.keys[-1])}"
    return _code(field.key_name.text) if field.key_name else field.key


def _parts(field: Field) -> list[Field]:
    """A member with several keys has its meaning in the key and the value of each entry."""
    return field.entry.fields if field.entry else [field]


def _type(struct: Struct) -> Iterator[str]:
    facts = [_prose(struct.doc), _cited(struct.doc_ref)]
    if struct.stated_params:
        facts.append(f"Takes {_values(struct.stated_params)}.")
    if tags := struct.tags:
        facts += _entries(tags)
    if pointers := struct.pointers:
        facts.append(
            f"{_code(pointers.table.text)} points to the parts, counting bytes from {pointers.origin}."
        )
        facts += (
            [f"Each lies in a [{pointers.frame.id}](#type-{pointers.frame.id})."] if pointers.frame else []
        )
    if struct.means:
        facts.append(f"The fields make one value, through {_step(struct.means)}.")
    yield " ".join(filter(None, facts))
    offsets = fixed_offsets(struct)
    rows = [
        (
            _code(field.part.path.text)
            if field.part
            else _key(field)
            if struct.keyed
            else offsets.get(field),
            "" if field.part and field.part.fixed else _code(field.id),
            _kind(field),
            _size(field),
            _targets(bind for part in _parts(field) for bind in part.binds),
            " ".join(
                [
                    *filter(None, [_prose(field.doc), _cited(field.doc_ref)]),
                    *_relations(field),
                    *(note for part in _parts(field) for note in _conversion(part.conversion)),
                ]
            ),
        )
        for field in struct.fields
    ]
    place = "Path" if struct.in_document else "Key" if struct.keyed else "Offset"
    yield from _table((place, "Field", "Type", "Bytes", "Goes to", "Notes"), rows)
    yield from _table(
        ("Also", "Goes to", "Notes"),
        [
            (
                _code(subject.text),
                _targets(entry.binds),
                " ".join(
                    [
                        *_conversion(entry.conversion),
                        *(f"Written as {_code(w.text)}." for w in [entry.write] if w),
                    ]
                ),
            )
            for entry in struct.binding
            if (subject := entry.path or entry.value) and (entry.binds or entry.write)
        ],
    )


def _enums(spec: Spec) -> Iterator[Enum]:
    stated = [part for struct in spec.ordered for part in (*struct.fields, *struct.binding)]
    stated += [part for struct in spec.ordered for field in struct.fields for part in _parts(field)]
    conversions = [holder.conversion for part in stated for holder in (part, *part.binds)]  # type: ignore[attr-defined]
    used = {conversion.enum.text for conversion in conversions if isinstance(conversion.enum, Name)}
    return (enum for name, enum in spec.enums.items() if name in used)


def _holdings(spec: Spec) -> Iterator[Row]:
    parts: dict[str, list[str]] = {}
    for path in held_paths(spec):
        part, _, inner = path.partition(".")
        parts.setdefault(part, []).extend([inner] if inner else [])
    return ((_code(part), _values(inner)) for part, inner in parts.items())


def _syntax(spec: Spec) -> Iterator[str]:
    meta = spec.meta
    order = {"le": "Numbers are little-endian.", "be": "Numbers are big-endian."}.get(meta.endian or "", "")
    if not spec.document:
        stated = f", unless {_code(link.stored)} says otherwise" if (link := spec.encoding_link) else ""
        yield f"{order} Text is {meta.encoding}{stated}. Offsets count from the start of their type.".lstrip()
        return
    settings = spec.document.settings
    if "root" in settings:
        space = f" in the namespace {_code(settings['namespace'])}" if "namespace" in settings else ""
        yield f"XML with the root element {_code(settings['root'])}{space}."
    if isinstance(spec.document.syntax, Json):
        yield (
            "JSON, a value on each line. They are the items of the root."
            if settings.get("lines")
            else "JSON."
        )
    if isinstance(kinds := settings.get("kinds"), dict):
        yield from _table(("Line", "Patterns"), [(name, _values(k["patterns"])) for name, k in kinds.items()])
    if isinstance(dictionary := settings.get("dictionary"), dict):
        yield from _table(("Name", "Stored as"), [(_code(name), _code(v)) for name, v in dictionary.items()])


def render(spec: Spec, source_name: str) -> Rendering:
    meta = spec.meta
    rules = [
        (
            _code(rule.when.text),
            f"Refused: {_prose(rule.refuse)}"
            if rule.refuse
            else "Only if no other format is sure" * rule.weak,
        )
        for rule in spec.detect
    ]
    options = [
        (_code(o.id), "writing", "a name" if o.names_target else _values(o.choices), _prose(o.doc))
        for o in spec.options.values()
    ]
    options += [
        (_code(o.id), "reading", _values(o.choices) or _code(o.kind), _prose(o.doc))
        for o in spec.read_options.values()
    ]
    pipelines = [
        (
            _code(pipeline.stored.text),
            _code(pipeline.decoded.text),
            "; then ".join(", or else ".join(map(_step, stage)) for stage in pipeline.stages),
        )
        for pipeline in spec.pipeline_sources
    ]
    quirks = [
        (
            _code(q.id),
            _code(q.when.text),
            f"{'Refused: ' * q.refuse}{_prose(q.message)}. {_prose(q.doc)}".strip(),
        )
        for q in spec.quirks.values()
    ]
    quirks += [
        (
            _code(q.id),
            f"A checksum is the {described(q.algorithm.method)} from {_code(q.first.text)}"
            + (f" to {_code(q.last.text)}" if q.last else " on"),
            f"{_prose(q.message)}. {_prose(q.doc)}".strip(),
        )
        for q in spec.checksum_quirks.values()
    ]
    beside = [f"A {_code(c.extension)} file beside it holds the {c.holds.text}." for c in spec.companions]
    names = f"The format {_code(meta.id)}" + (
        f", in files ending in {_values(meta.extensions)}." if meta.extensions else "."
    )
    blocks = [
        banner(source_name, "<!-- {} -->"),
        f"# {_prose(meta.title)}",
        " ".join([names, *beside]),
        _prose(meta.doc),
        _cited(meta.doc_ref),
        *_section("## Detection", _table(("When", "Outcome"), rules)),
        *_section("## What it holds", _table(("Part of the record", "Of it"), _holdings(spec))),
        *_section("## Options", _table(("Option", "For", "Values", "Meaning"), options)),
        *_section("## Layout", _syntax(spec)),
        *(
            block
            for struct in _outermost_first(spec.root)
            for block in (f"### Type {struct.id}", *_type(struct))
        ),
        *_section("## Uninterpreted content", _table(("Kind", "Paths"), _declared_paths(spec))),
        *_section("## Pipelines", _table(("From", "To", "Codecs"), pipelines)),
        *_section("## Quirks", _table(("Quirk", "When", "Meaning"), quirks)),
        *_section(
            "## Code tables",
            (
                b
                for e in _enums(spec)
                for b in (f"### Codes {e.id}", _prose(e.doc), _cited(e.doc_ref), _meanings(e))
            ),
        ),
    ]
    return Rendering("\n\n".join(filter(None, blocks)) + "\n", [])


def _outermost_first(struct: Struct) -> list[Struct]:
    inner = [struct.pointers.frame if struct.pointers else None, *(field.struct for field in struct.fields)]
    return list(dict.fromkeys([struct, *(part for each in inner if each for part in _outermost_first(each))]))
