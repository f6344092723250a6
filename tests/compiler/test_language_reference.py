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
from support import ROOT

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


@pytest.mark.parametrize("page", ["record.md"])
def test_every_path_parameter_and_function_has_a_sentence(pages, page):
    rows = [line for line in pages[page].splitlines() if re.match(r"\| \**`", line)]
    assert len(rows) > 50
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
        lines = (line.split("  # ")[0].strip() for line in text_of(DOCS / path).splitlines())
        # Each test of `in` goes on from the last match, so the order counts too.
        assert [line for line in snippet.splitlines() if line.strip() not in lines] == [], path


def test_each_example_has_a_recipe():
    linked = {(DOCS / path).resolve() for path, _ in RECIPE.findall(text_of(DOCS / "spec-recipes.md"))}
    assert [path.name for path in SPECS if path.resolve() not in linked] == [], "add to docs/spec-recipes.md"
