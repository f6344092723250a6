"""This module turns a sample of XML or JSON into nodes, by way of the loaders that readers use."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ecgc.model import EcgError
from ecgc.wire import charsets
from ecgc.wire.binary.reader import Reader
from ecgc.wire.documents.json import Json
from ecgc.wire.documents.paths import ANY, NAME
from ecgc.wire.documents.syntax import Syntax
from ecgc.wire.documents.xml import Xml
from ecgc.wire.log import Log
from ecgc.wire.xml_prolog import root_name
from ecgc_compiler.drafting.outline import Node, check_depth, representative
from ecgc_compiler.drafting.spec_text import free_name, words_of
from ecgc_compiler.drafting.words import is_all_technical, lead_named, may_identify

MAX_FRAME_WIDTH = 64
_START_BYTES = 1 << 20
_PLAIN_KEY = re.compile(r"(?!@)\w[\w .()%#:-]*(?<! )")
_NUMBER_AS_TEXT = re.compile(r"-?(0|[1-9][0-9]{0,8})(\.[0-9]+)?")
_OF_PEOPLE = {"patients", "subjects", "users", "people", "persons", "participants"}
_XML_NAMESPACE = "http://www.w3.org/XML/1998/namespace"


@dataclass
class Table:
    """This is what the headings of a text's table say, and how its lines are read as a whole."""

    leads: list[str]
    unit: str | None
    keys: dict[str, Any] = field(default_factory=dict)
    """These are the keys of the member for the whole table. Without them, each line is a node."""
    describes_itself: bool = False
    """It has a column of times and states its units, so the codec for tables can read it unaided."""


@dataclass
class Sample:
    """This is a sample as nodes, with what a spec must say about its syntax."""

    kind: str
    root: Node
    document: dict[str, Any]
    syntax: Syntax | None = None
    left_out: list[str] = field(default_factory=list)
    table: Table | None = None
    constant_lines: list[str] = field(default_factory=list)
    """These kinds of line have no values."""
    labelled_lines: list[str] = field(default_factory=list)
    """These kinds of line have words of their own, by which a file can be recognised."""


def _reader(data: bytes) -> Reader:
    return Reader(data, Log(""), "utf-8")


def xml_sample(data: bytes) -> Sample:
    name = root_name(data)
    start = Xml(name).beginning(data[:_START_BYTES])
    namespace = _namespace(start.root.tag) if start else ""
    root = Xml(name, namespace).load(_reader(data)).root
    converter = _XmlConverter(namespace)
    node = converter.node(root, 0)
    settings = {"root": name, "namespace": namespace, "prefixes": converter.prefixes}
    document = {"xml": {key: value for key, value in settings.items() if value}}
    return Sample("xml", node, document, Xml(name, namespace, converter.prefixes), list(converter.left_out))


class _XmlConverter:
    def __init__(self, namespace: str) -> None:
        self.namespace, self.prefixes, self.left_out = namespace, dict[str, str](), dict[str, None]()

    def node(self, element: Any, depth: int) -> Node:
        check_depth(depth)
        text = "".join([element.text or "", *(child.tail or "" for child in element)]).strip()
        node = Node(self.step(element.tag, element) or "", _local(element.tag), text or None)
        for name, value in element.attrib.items():
            if step := self.step(name, element, is_attribute=True):
                node.children.append(Node(f"@{step}", _local(name), value.strip() or None))
        forms = representative(
            element.iterchildren("*"), lambda e: (e.tag, *e.attrib, *(c.tag for c in e[:32]))
        )
        children = [self.node(child, depth + 1) for child in forms if self.step(child.tag, child)]
        node.children += with_names_as_data(node.name, children)
        return _with_embedded_json(node, depth) if depth else node

    def step(self, tag: str, element: Any, *, is_attribute: bool = False) -> str | None:
        namespace = _namespace(tag)
        if not re.fullmatch(r"[^\W\d][\w.-]*", _local(tag)) or (
            self.namespace and not (namespace or is_attribute)
        ):
            self.left_out["a name that no path can spell, or an element outside all namespaces"] = None
            return None
        if namespace == ("" if is_attribute else self.namespace):
            return _local(tag)
        if namespace not in self.prefixes.values():
            given = {uri: prefix for prefix, uri in element.nsmap.items() if prefix} | {_XML_NAMESPACE: "xml"}
            self.prefixes[free_name(given.get(namespace, "ns"), self.prefixes, "ns")] = namespace
        return next(f"{prefix}:{_local(tag)}" for prefix, uri in self.prefixes.items() if uri == namespace)


def _namespace(tag: str) -> str:
    return tag[1:].partition("}")[0] if tag.startswith("{") else ""


def _local(tag: str) -> str:
    return tag.rpartition("}")[2]


def json_sample(data: bytes) -> Sample:
    top = Json().load(_reader(data)).root.value
    text = charsets.text_of(data, charsets.encoding_of(data))
    is_lines = isinstance(top, list) and (text.lstrip()[0] == "{" or bool(re.search(r"\]\s*\[", text)))
    left_out: dict[str, None] = {}
    root = _json_node(".", "", top, 0, left_out)
    return Sample("json", root, {"json": {"lines": True} if is_lines else {}}, Json(is_lines), list(left_out))


def _json_node(step: str, name: str, value: Any, depth: int, left_out: dict[str, None]) -> Node:
    check_depth(depth)
    if isinstance(value, dict):
        children: list[Node] = []
        for key, item in value.items():
            if "'" in key or key in ("", ANY, NAME) or not key.isprintable():
                left_out[
                    "a key that no path can spell: it is empty, or has a single quote or a control in it"
                ] = None
            else:
                children += _json_members(
                    key if _PLAIN_KEY.fullmatch(key) else f"'{key}'", key, item, depth, left_out
                )
        return Node(step, name, None, with_names_as_data(name, children))
    if not isinstance(value, list):
        plain = (value.strip() or None) if isinstance(value, str) else value if value == value else None
        return _with_embedded_json(Node(step, name, plain), depth)
    if (array := _array(value)) is not None:
        return Node(step, name, array)
    return Node(step, name, None, _json_items(ANY, name, value, depth, left_out))


def _json_members(step: str, name: str, value: Any, depth: int, left_out: dict[str, None]) -> list[Node]:
    if isinstance(value, list) and _array(value) is None:
        return _json_items(step, name, value or [None], depth, left_out)
    return [_json_node(step, name, value, depth + 1, left_out)]


def _json_items(step: str, name: str, items: list[Any], depth: int, left_out: dict[str, None]) -> list[Node]:
    forms = representative(items, lambda item: tuple(item) if isinstance(item, dict) else type(item).__name__)
    nodes = [_json_node(step, name, item, depth + 1, left_out) for item in forms]
    for node in nodes:
        node.is_item = True
    return nodes


def _array(items: list[Any]) -> Any:
    """Return a list of numbers as an array, and also a long list of short rows of them."""
    widths = {len(item) if isinstance(item, list) else None for item in items}
    width = widths.pop() if len(widths) == 1 else 0
    if width is not None and not 0 < width < min(len(items), MAX_FRAME_WIDTH + 1):
        return None
    cells: Iterable[Any] = items if width is None else (cell for row in items for cell in row)
    kinds = {
        float if isinstance(cell, str) and _NUMBER_AS_TEXT.fullmatch(cell) else type(cell) for cell in cells
    }
    if not kinds & {int, float} or kinds - {int, float, type(None)}:
        return None
    with contextlib.suppress(OverflowError):
        array = np.array(items, float)
        return None if np.isinf(array).any() else array
    return None


def _with_embedded_json(node: Node, depth: int) -> Node:
    if isinstance(node.value, str) and node.value.startswith('{"') and not node.children:
        with contextlib.suppress(EcgError):
            top = Json().load(_reader(node.value.encode(errors="replace"))).root.value
            if isinstance(top, dict) and (children := _json_node(".", "", top, depth, {}).children):
                return Node(node.step, node.name, None, children, is_document=True)
    return node


def text_node(step: str, name: str, text: str) -> Node:
    return _with_embedded_json(Node(step, name, text or None), 0)


def with_names_as_data(parent: str, children: list[Node]) -> list[Node]:
    """Let a step to any child stand for those whose names are data: leads, or what may identify someone."""
    leads = [
        child for child in children if lead_named(child.name) and not child.is_item and _has_samples(child)
    ]
    is_of_people = not _OF_PEOPLE.isdisjoint(words_of(parent)[-1:])
    private = [
        child
        for child in children
        if may_identify(child.name) or (is_of_people and child.children and not is_all_technical(child.name))
    ]
    are_leads = len({child.name for child in leads}) == len(leads) > 1 and not private
    for child in leads if are_leads else private:
        if child.is_document:
            child.value, child.children, child.is_document = "{}", [], False
        child.children.insert(0, Node(NAME, "name" if are_leads else "key", child.name))
        child.step, child.name, child.is_item = ANY, "leads" if are_leads else parent, bool(are_leads)
    return children


def _has_samples(node: Node) -> bool:
    if isinstance(node.value, str):
        return len(node.value) > MAX_FRAME_WIDTH or len(re.split(r"[ ,;]+", node.value)) > 2
    return isinstance(node.value, np.ndarray) or any(map(_has_samples, node.children))
