"""Faulty specs about companion files, each with what the compiler must say of it."""

from mistakes import EXAMPLES, changed


def header(old, new):
    return changed(f"{EXAMPLES}/samples_beside_a_json_header", old, new)


def card(old, new):
    return changed(f"{EXAMPLES}/optional_file_beside_a_binary_one", old, new)


MISTAKES = [
    (header("  extensions: [.json]\n", ""), "which file the .bin file is the companion of"),
    (header("extension: .bin", "extension: .json"), "would end in .json"),
    (card("extension: .pat", "extension: .ecd"), "would end in .ecd"),
    (header("type: s2,", "type: s2, pos: 4,"), "fills its file, so it has no 'pos'"),
    (header("id: samples, ", ""), "nothing says what is in this companion"),
    (header("type: int, required: true", "derive: len(samples)"), "its file is read later"),
    (card("num_samples, type: u4", "num_samples, type: u4, derive: len(samples)"), "not been read yet"),
    (card("magic, contents: CARD", "n, type: u1, checksum: {algorithm: sum8, from: who, to: who}"), "'who'"),
    (
        header(
            "companions:", "types: {box: {members: []}}\ncompanions:\n  - {id: a, extension: .a, type: box}"
        ),
        "laid out for another part",
    ),
]
