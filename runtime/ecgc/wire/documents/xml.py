"""This module reads and writes XML documents with lxml.

Entities are never expanded, no DTD is loaded, and damage is reported rather than repaired.
"""

from __future__ import annotations

import binascii
import contextlib
import re
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

from ecgc._extras import MissingModule
from ecgc.wire.binary.reader import Reader, as_bytes
from ecgc.wire.charsets import head_text
from ecgc.wire.documents.paths import ANY, NAME, Path, Step
from ecgc.wire.documents.syntax import Document, Index, Spelling, Syntax
from ecgc.wire.xml_prolog import as_utf_8, prolog, root_name

try:
    from lxml import etree
except ImportError as _error:  # detection imports every format, and must work without it
    etree = MissingModule("XML", _error)  # type: ignore[assignment]

try:
    import pybase64
except ImportError:  # it only makes decoding quicker
    pybase64 = None  # type: ignore[assignment]

_BASE64_LINE = 76
_MAX_SHOWN = 120
_WHITE_SPACE = b" \t\r\n"
_NAME = re.compile(r"@?[^\W\d][\w.:-]*")
_START_TAG = re.compile(rb"""<[\w.:-]+(?:\s+[\w.:-]+\s*=\s*(?:"[^"]*"|'[^']*'))*""")
_UNNAMED = "_"
_REMARKS = "//comment() | //processing-instruction()"
_LOCATION = re.compile(r", line \d+, column \d+.*", re.S)
# With no entities to multiply it, a text may be as long as the file: a Holter's lead is.
# Leave collect_ids alone: turning it off makes libxml2 load the DTD.
_SETTINGS: dict[str, Any] = {
    "encoding": "utf-8",
    "resolve_entities": False,
    "load_dtd": False,
    "no_network": True,
    "huge_tree": True,
}


class Xml(Syntax):
    is_text = attributes_describe_values = True
    spelling = Spelling(
        text="(document.text({node}, None) if len({node}) else ({node}.text or '').strip() or None)",
        attribute="({node}.get({attribute}, '').strip() or None)",
        integer="{otherwise}",
        has_children="len({node})",
        children="{node}[:]",  # lxml makes a list of them in half the time that iterating takes
        key="{node}.tag",
    )

    def __init__(
        self,
        root: str,
        namespace: str = "",
        prefixes: Mapping[str, str] | None = None,
        no_value: Iterable[str] = (),
    ) -> None:
        self.root, self.namespace, self.prefixes = root, namespace, dict(prefixes or {})
        self.no_value = frozenset(no_value)

    def check(self) -> None:
        self.key_of(self.root)

    def key_of(self, name: str) -> Hashable:
        if name in (ANY, NAME):
            return name
        if not _NAME.fullmatch(name):
            raise ValueError(f"{name!r} is not a name in XML")
        prefix, _, local = name.removeprefix("@").rpartition(":")
        if prefix and prefix not in self.prefixes:
            raise ValueError(f"the prefix '{prefix}' is not declared")
        namespace = self.prefixes[prefix] if prefix else "" if name.startswith("@") else self.namespace
        return f"{{{namespace}}}{local}" if namespace else local

    def unwritable(self, path: Path) -> str:
        return " !\"#$%&'()*+,/:;<=>?@[\\]^`{|}~" if path.attribute == NAME else ""

    def beginning(self, head: bytes) -> Document | None:
        if root_name(head) != self.root:
            return None
        data = head_text(head).encode()
        if tag := _START_TAG.match(data, max(data.rfind(b"<"), 0)):  # samples in an attribute are cut off
            data = data if data[tag.end() :].lstrip().startswith((b">", b"/>")) else data[: tag.end()] + b">"
        return None if b"<!ENTITY" in data else _before_damage(data.lstrip(_WHITE_SPACE), self.namespace)

    def load(self, reader: Reader) -> Document:
        log = reader.log
        log.counts_lines = True
        data = as_utf_8(as_bytes(reader.data), lambda reason: log.warn("", reason, 1))
        if b"<!ENTITY" in prolog(data):
            raise log.error(
                "",
                "declares entities, which are never expanded",
                data.count(b"\n", 0, data.find(b"<!ENTITY")) + 1,
            )
        parser = _parser(bare=True)
        start = data.lstrip(_WHITE_SPACE)
        try:
            root = etree.fromstring(start, parser)
        except etree.XMLSyntaxError as error:
            reader.salvaged = None if reader.spans is None else _before_damage(start, self.namespace)
            line = (error.lineno or 1) + data.count(b"\n", 0, len(data) - len(start))
            raise log.error(
                "", f"damaged XML: {_LOCATION.sub('', error.msg or '')[:_MAX_SHOWN]}", line
            ) from None
        if undeclared := [entry for entry in parser.error_log if "ENTITY" in entry.type_name]:
            raise log.error("", f"damaged XML: {undeclared[0].message[:_MAX_SHOWN]}", undeclared[0].line)
        name = etree.QName(root) if ":" not in str(root.tag).rpartition("}")[2] else None
        if (
            name is None
            or name.localname != self.root
            or (name.namespace or self.namespace) != self.namespace
        ):
            raise log.error(
                "",
                f"expected the root element {self.key_of(self.root)}, found {str(root.tag)[:_MAX_SHOWN]}",
                root.sourceline or 1,
            )
        return _XmlDocument(root, "" if name.namespace else self.namespace, start)

    def new(self) -> Document:
        names: dict[Any, str] = {**({None: self.namespace} if self.namespace else {}), **self.prefixes}
        return _XmlDocument(etree.Element(str(self.key_of(self.root)), nsmap=names), "", None)


def _parser(*, bare: bool) -> etree.XMLParser:
    """A bare tree has no indentation or comments, which makes it quicker to build and to free."""
    parser: etree.XMLParser = etree.XMLParser(
        **_SETTINGS, remove_blank_text=bare, remove_comments=bare, remove_pis=bare
    )
    return parser


def _parsed_again(file: bytes, omitted: str) -> Document:
    return _XmlDocument(etree.fromstring(file, _parser(bare=True)), omitted, file)


def _before_damage(data: bytes, namespace: str) -> Document | None:
    parser = etree.XMLPullParser(("start",), **_SETTINGS, remove_comments=True, remove_pis=True)
    with contextlib.suppress(etree.XMLSyntaxError):
        parser.feed(data)
    for _, root in parser.read_events():
        return _XmlDocument(root, "" if str(root.tag).startswith("{") else namespace, None)
    return None


def _prefixed(node: Any, key: str) -> str:
    """Return an attribute's name as the file spells it."""
    if not key.startswith("{"):
        return key
    namespace, _, name = key[1:].partition("}")
    prefix = next((prefix for prefix, each in node.nsmap.items() if prefix and each == namespace), "xml")
    return f"{prefix}:{name}"


def _renamed(tag: str, name: str) -> str:
    """Return a tag with this name in the namespace of another."""
    return tag[: tag.rfind("}") + 1] + name


class _XmlDocument(Document):
    def __init__(self, root: Any, omitted: str, file: bytes | None) -> None:
        """`omitted` is the namespace that the file should have declared and did not."""
        self.root, self._omitted, self._file = root, omitted, file
        for element in root.iter("{}*") if omitted else ():
            element.tag = f"{{{omitted}}}{element.tag}"
        self._originals: list[Any] = []

    def __reduce__(self) -> tuple[Any, ...]:
        given = {name: value for name, value in vars(self).items() if name in ("folder", "options")}
        return _parsed_again, (self._file, self._omitted), given

    def unpicklable_nodes(self) -> list[Any]:
        return list(self.root.iter("*"))

    def index(self, node: Any) -> Index:
        children: dict[Any, list[Any]] = {}
        for child in node:
            tag = child.tag
            if tag in children:
                children[tag].append(child)
            else:
                children[tag] = [child]
        return children

    def children(self, node: Any, step: Step) -> Sequence[Any]:
        if (count := len(node)) < 2:  # setting up lxml's search takes longer than looking at one child
            if not count:
                return ()
            if (child := node[0]).tag == step.key:
                return (child,)
        if step.key == ANY:
            return [child for child in node.iterchildren("*") if child.tag not in step.taken]
        return list(node.iterchildren(step.key))

    def text(self, node: Any, attribute: Hashable) -> str | None:
        if attribute == NAME:
            return None if (name := str(node.tag).rpartition("}")[2]) == _UNNAMED else name
        if attribute:
            text: str | None = node.get(attribute)
        elif len(node):
            text = "".join([node.text or "", *(child.tail or "" for child in node)])
        else:
            text = node.text
        return (text.strip() or None) if text else None

    def binary(self, node: Any) -> bytes | None:
        text = self.text(node, None)
        if not text:
            return None
        if pybase64:
            with contextlib.suppress(ValueError):
                return pybase64.b64decode(text.replace("\n", ""), validate=True)
        try:
            return binascii.a2b_base64(text.encode().translate(None, _WHITE_SPACE), strict_mode=True)
        except binascii.Error as error:
            raise ValueError(f"is not valid base64: {error}") from None

    def parts(self, node: Any) -> list[tuple[tuple[str, ...], Hashable, Any]]:
        return [((child.tag.rpartition("}")[2],), child.tag, child) for child in node.iterchildren("*")]

    def attributes(self, node: Any) -> list[tuple[Hashable, str, str]]:
        return [(key, f"@{_prefixed(node, key)}", text.strip()) for key, text in node.items()]

    def extras(self) -> list[tuple[str, str, int]]:
        if not self._file or (b"<!--" not in self._file and self._file.rfind(b"<?") <= 0):
            return []
        remarks = etree.fromstring(self._file, _parser(bare=False)).xpath(_REMARKS)
        return [
            (
                "comment()" if each.tag is etree.Comment else "instruction()",
                (each.text or "").strip(),
                each.sourceline or 1,
            )
            for each in remarks
        ]

    def drop_extras(self, numbers: Sequence[int]) -> None:
        remarks = self.root.xpath(_REMARKS) if numbers else []
        for remark in map(remarks.__getitem__, numbers):
            before, parent = remark.getprevious(), remark.getparent()
            if (remark.tail or "").strip() and before is not None:
                before.tail = (before.tail or "") + remark.tail
            elif (remark.tail or "").strip():
                parent.text = (parent.text or "") + remark.tail
            etree.Element(_UNNAMED).append(remark)  # only moving it takes one from beside the root

    def place(self, node: Any) -> int:
        return int(node.sourceline or 1)

    def copied(self) -> tuple[Document, dict[int, Any]]:
        assert self._file is not None
        document = _XmlDocument(etree.fromstring(self._file, _parser(bare=False)), self._omitted, self._file)
        document._originals = list(self.root.iter("*"))
        return document, dict(zip(map(id, document._originals), document.root.iter("*"), strict=True))

    def add(self, parent: Any, key: Hashable, after: Any, child: Any = None) -> Any:
        if child is None:
            child = etree.SubElement(parent, _renamed(parent.tag, _UNNAMED) if key == ANY else str(key))
            if child.getprevious() is after:
                return child
        if after is None:
            parent.insert(0, child)
        else:
            after.addnext(child)
        return child

    def later(self, parent: Any, one: Any, other: Any) -> Any:
        if one is other or one.getnext() is other:
            return other
        return one if one.getnext() is None or parent.index(one) > parent.index(other) else other

    def remove(self, parent: Any, key: Hashable, child: Any) -> Any:
        before = child.getprevious()
        parent.remove(child)
        return before

    def put(self, node: Any, attribute: Hashable, value: str | bytes | None) -> None:
        if isinstance(value, bytes):
            text = binascii.b2a_base64(value, newline=False).decode()
            value = "\n".join([text[at : at + _BASE64_LINE] for at in range(0, len(text), _BASE64_LINE)])
        if attribute == NAME:
            if not (value and _NAME.fullmatch(value)):
                raise ValueError(f"an XML element cannot be named {value!r}")
            node.tag = _renamed(node.tag, value)
        elif not attribute:
            node.text = value
            for child in node:
                child.tail = None
        elif value is None:
            node.attrib.pop(attribute, None)
        else:
            node.set(attribute, value)

    def serialised(self) -> bytes:
        if self._omitted:
            for element in self.root.iter(f"{{{self._omitted}}}*"):
                element.tag = etree.QName(element).localname
            used = {
                prefix
                for element in self.root.iter("*")
                for prefix, name in element.nsmap.items()
                if name != self._omitted
            }
            etree.cleanup_namespaces(self.root, keep_ns_prefixes=filter(None, used))
        if self._file is None:
            etree.indent(self.root)
        body: bytes = etree.tostring(self.root.getroottree(), encoding="utf-8", xml_declaration=False)
        return b'<?xml version="1.0" encoding="UTF-8"?>\n' + body + b"\n"
