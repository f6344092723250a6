"""The reference of the language is complete, and the hand-written pages agree with the compiler."""

import re
from importlib import import_module

import pytest

import ecgc_compiler
from ecgc.wire.binary.checksums import ALGORITHMS
from ecgc_compiler.backends import language_reference
from ecgc_compiler.backends.language_reference.examples import EXAMPLES, examples
from ecgc_compiler.backends.language_reference.keys import titles
from ecgc_compiler.backends.markdown import anchor
from ecgc_compiler.language.mappings import key_uses
from ecgc_compiler.language.vocabulary import key_names, language_file, vocabulary
from ecgc_compiler.passes.resolve_members import SPELLINGS
from ecgc_compiler.passes.resolve_types import BUILT_IN_TYPES
from ecgc_compiler.semantics import formulas
from ecgc_compiler.semantics.codec_names import is_older, renamed_codecs, shipped_codecs
from ecgc_compiler.semantics.codecs import functions_of
from support import ROOT, load_compiled

DOCS = ROOT / "docs"
OLDER_PAGE = DOCS / "reference/language/older-spellings.md"
PAGES = [ROOT / "README.md", *sorted(DOCS.glob("*.md")), *sorted(DOCS.glob("reference/language/*.md"))]
SPECS = sorted(EXAMPLES.glob("*.yaml"))
RECIPE = re.compile(r"\[Example\]\((.*?)\)\n\n```text\n(.*?)```", re.S)
SMALL = "language: 2\nmeta: {id: small, endian: le}\nseq:\n  - {id: a, type: u1, %s}\n"


@pytest.fixture(scope="module")
def pages():
    return language_reference.render()


def text_of(path):
    return path.read_text(encoding="utf-8")


def test_every_key_has_an_example():
    declared = {(key.entry, name) for kind in vocabulary().values() for name, key in kind.keys.items()}
    assert sorted(declared - examples().keys()) == [], "use each of these keys in language/examples"


def test_every_kind_of_mapping_has_a_section():
    assert vocabulary().keys() - titles().keys() == set(), "add it to language/key_sections.yaml"
    assert len(set(titles().values())) == len(titles())


def test_there_are_fewer_keys_than_the_157_of_the_first_release(pages):
    assert len(key_names()) <= 150
    assert f" {len(key_names())} distinct key names" in pages["keys.md"]


@pytest.mark.parametrize("path", SPECS, ids=lambda path: path.stem)
def test_an_example_has_only_the_keys_of_today(path):
    uses = key_uses(text_of(path))
    assert [use.name for use in uses if use.name not in vocabulary()[use.kind].keys] == []
    assert older_spellings(text_of(path)) == []


def test_keys_are_told_from_the_names_that_an_author_chose():
    spec = "document: {json: {}}\ntypes: {size: {members: [{at: a, via: {codec: deflate, wrapper: gzip}}]}}"
    assert [use[:2] for use in key_uses(f"members: []\n{spec}")] == [
        ("document_spec", "members"),
        *[("document_spec", "document"), ("document", "json"), ("document_spec", "types")],
        *[("element_type", "members"), ("member", "at"), ("member", "via"), ("step", "codec")],
    ]


@pytest.mark.parametrize("page", ["record.md", "codecs.md"])
def test_every_path_parameter_and_function_has_a_sentence(pages, page):
    rows = [line for line in pages[page].splitlines() if re.match(r"\| \**`", line)]
    assert len(rows) > 50
    # A table leaves out a column that is empty throughout.
    headings = re.findall(r"^(.*)\n\| ---", pages[page], re.M)
    assert [heading for heading in headings if "| Meaning |" not in heading] == []
    assert [row for row in rows if row.endswith("|  |")] == [], "write the docstring"


def test_the_bind_paths_have_their_types_and_units(pages):
    for row in [
        "| `patient.weight_kg` | number | kg |",
        "| `patient.sex` | one of `male`, `female`, `other` |",
        "| `measurements.leads.st_slope_uv_per_s` | number | uV/s |",
        "| **`annotations.sample`** | whole number |",
        "| `rhythm.block_times_s` | list of number | s |",
        "| `tracks.per_frame` | whole number |",
    ]:
        assert row in pages["record.md"]


def test_every_codec_is_on_one_of_two_pages(pages):
    for name in shipped_codecs():
        assert (f"### `{name}`" in pages["codecs.md"]) != is_older(name), name
        assert f"`{name}`" in pages["older-spellings.md" if is_older(name) else "codecs.md"]
    assert "| `wrapper` | one of `zlib`, `gzip`, `none` | `zlib` |" in pages["codecs.md"]


def test_the_older_codecs_exist():
    for name in language_file("older")["codecs"]:
        codec, _, function = name.partition(".")
        if name.endswith("()"):
            assert name[:-2] in formulas._GENERAL
        else:
            module = import_module(shipped_codecs()[codec])
            assert not function or function in functions_of(module)


def test_the_built_in_functions_types_and_checksums_are_those_of_the_compiler(pages):
    built_in = language_file("built_in")
    listed = set(re.findall(r"(\w+)\(", " ".join(built_in["functions"])))
    known = {*formulas._GENERAL, *formulas.PEEKS, *formulas.MARKS, "checksum", "text", "root", "has"}
    assert listed == {name for name in known if not is_older(f"{name}()")}
    assert set(BUILT_IN_TYPES) <= set(re.findall(r"\w+", " ".join(built_in["field types"])))
    assert set(SPELLINGS) == set(re.findall(r"\w+", " ".join(built_in["member types"])))
    assert [name for name in ALGORITHMS if f"| `{name}` |" not in pages["types.md"]] == []


@pytest.mark.parametrize(
    ("keys", "older"),
    [
        ("via: date_txt, bind: patient.id", "date_text"),
        ("write: free_text.fond(1)", "found"),
        ("write: crc33(1)", "crc32"),
    ],
)
def test_no_message_suggests_an_older_codec_or_function(tmp_path, keys, older):
    (tmp_path / "small.yaml").write_text(SMALL % keys)
    with pytest.raises(ecgc_compiler.CompileError, match="unknown") as raised:
        ecgc_compiler.analyse(tmp_path / "small.yaml")
    assert older not in str(raised.value)


def older_spellings(code):
    keys = {old for kind in vocabulary().values() for old in kind.older} - key_names()
    codecs = [name for name in language_file("older")["codecs"] if name != "crc32()"]
    # Some of these names are plain words too, so a codec counts where it is called or is a step.
    names = "|".join(map(re.escape, [*codecs, *renamed_codecs()]))
    patterns = [
        rf"(?<![\w.])(?:{'|'.join(keys)}):(?=\s)",
        rf"(?:codec: |via: \[?)(?:{names})\b",
        rf"(?<![\w.])(?:{names})(?:\.\w+)?\((?<!measure\()",
        r"language: 1\b|'\"[^\"]*\"'|\bcrc32\(",
    ]
    return re.findall("|".join(patterns), re.sub(r"(?m)(#|\bdoc:) .*", "", code))


@pytest.mark.parametrize(
    "code",
    ["{essential: true}", "via: [date_text]", "write: epoch.seconds(a)", "language: 1", "write: '\"ECG\"'"],
)
def test_an_older_spelling_is_noticed(code):
    assert older_spellings(code)


@pytest.mark.parametrize("page", [page for page in PAGES if page != OLDER_PAGE], ids=lambda page: page.stem)
def test_only_their_own_page_has_older_spellings(page):
    code = re.findall(r"```(\w*)\n(.*?)```|`([^`\n]+)`", text_of(page), re.S)
    of_specs = [block for kind, block, _ in code if kind in ("yaml", "text")]
    spans = [span for _, _, span in code]
    assert older_spellings("\n".join(of_specs + spans)) == []
    if page.stem.startswith("spec-") or page.stem == "tutorial":
        keys = {old for kind in vocabulary().values() for old in kind.older} - key_names()
        assert [span for span in spans if span in keys or (is_older(span) and span not in key_names())] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_to_headings(page):
    def leads_somewhere(file, heading):
        target = page.parent / file if file else page
        if not (target.exists() and heading):
            return target.exists()
        return heading in map(anchor, re.findall(r"^#+ (.*)", text_of(target), re.M))

    links = re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", text_of(page))
    assert [link for link in links if not leads_somewhere(*link)] == []


def test_each_recipe_stands_in_its_example():
    page = text_of(DOCS / "spec-recipes.md")
    recipes = RECIPE.findall(page)
    assert len(recipes) == page.count("```text")
    for path, snippet in recipes:
        assert stands_in(snippet, text_of(DOCS / path)), snippet


def stands_in(snippet, spec):
    """Say whether a spec has these lines in this order, all indented by as much more."""

    def has_all(indent):
        lines = (line.split("  # ")[0] for line in spec.splitlines())
        # Each `in` goes on from the last match.
        return all(" " * indent + line in lines for line in snippet.splitlines())

    return any(map(has_all, range(0, 10, 2)))


def test_a_recipe_that_differs_from_its_example_is_noticed():
    spec = "seq:\n  - a\n  - b  # why\n"
    assert stands_in("- a\n- b", spec)
    assert not any(stands_in(snippet, spec) for snippet in ("- b\n- a", "- c", "seq:\n- a"))


def test_each_example_has_a_recipe():
    linked = {(DOCS / path).resolve() for path, _ in RECIPE.findall(text_of(DOCS / "spec-recipes.md"))}
    assert [path.name for path in SPECS if path.resolve() not in linked] == [], "add to docs/spec-recipes.md"


@pytest.mark.parametrize(
    ("name", "today", "older"),
    [
        ("ishne", "pad: [0xf7", "padding: [0xf7"),
        ("ishne", "valid: {choices:", "valid: {any_of:"),
        ("wfdb-annotations", "{length: {max: 0}}", "{empty: true}"),
        ("wfdb", "    read_only: true\n    if: len(stretches)", "    read_if: len(stretches)"),
    ],
)
def test_an_older_key_compiles_to_the_same_code(tmp_path, name, today, older):
    spec = text_of(ROOT / f"specs/{name}.yaml")
    assert today in spec
    (tmp_path / f"{name}.yaml").write_text(spec.replace(today, older), encoding="utf-8")
    module = f"{name.replace('-', '_')}.py"
    compiled = ecgc_compiler.compile_specs([tmp_path / f"{name}.yaml"])[module]
    assert compiled == text_of(ROOT / "generated/ecgc_formats" / module)


@pytest.mark.parametrize(("language", "kind"), [(1, "bytes"), (2, "padding")])
def test_a_pad_of_zero_makes_filler_only_in_language_2(tmp_path, language, kind):
    spec = SMALL.replace("language: 2", f"language: {language}").replace("type: u1, ", "")
    (tmp_path / "small.yaml").write_text(spec % "size: 4, pad: 0")
    assert ecgc_compiler.analyse(tmp_path / "small.yaml", whole=False).root.field("a").kind == kind


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("text_header_and_table", "LOGGER 250Hz\r\nChannels: I,II\r\n0.012,0.020\r\n0.015,-0.025\r\n"),
        ("text_header_and_columns", "%Board = A\nTime (s), I (uV), II (uV)\n0, 12, 20\n0.004, 15, -25\n"),
    ],
)
def test_the_table_after_lines_of_text_is_read_and_written(tmp_path, name, text):
    module, _ = load_compiled(EXAMPLES / f"{name}.yaml", tmp_path)
    record = module.to_record(module.parse(text.encode()))
    copy = module.to_record(module.parse(module.build(module.from_record(record))))
    for rhythm in (record.rhythm, copy.rhythm):
        assert (list(rhythm.leads), rhythm.rate_hz) == (["I", "II"], 250)
        assert rhythm.microvolts().round(6).tolist() == [[12, 15], [20, -25]]
