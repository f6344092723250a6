"""Faulty specs about signals in blocks, each with what the compiler must say of it."""

from mistakes import changed


def example(name, *changes):
    text = changed(f"generator/ecgc_compiler/language/examples/{name}", *changes[:2])
    for old, new in zip(changes[2::2], changes[3::2], strict=True):
        assert old in text, old
        text = text.replace(old, new, 1)
    return text


def sectors(*changes):
    return example("blocks_with_sequence_numbers", *changes)


def rates(*changes):
    return example("channels_at_different_rates", *changes)


NUMBER = "{id: number, type: u4, bind: rhythm.block_numbers}"
MISTAKES = [
    (sectors("bind: rhythm.length", "bind: rhythm.block_numbers"), "'num_samples' is in no list"),
    (sectors("rhythm.block_numbers", "median.block_numbers"), "the samples of the median are not in these"),
    (sectors("rhythm.block_numbers", "'groups[0].block_numbers'"), "'groups' cannot lie in blocks"),
    (sectors("rhythm.block_numbers", "rhythm.frames"), "is not an array of samples"),
    (sectors(NUMBER, "{id: more, type: s2, shape: [1, 3], bind: rhythm.frames}"), "in the blocks of 'more'"),
    (
        sectors("{id: reserved, size: 480}", "{id: a, type: u1, repeat: 2, bind: rhythm.block_starts}"),
        "the rhythm is in the blocks of 'a', but this is in 'blocks'",
    ),
    (
        sectors("type: u4, bind: rhythm.block", "type: u4, tolerance_ms: 5, bind: rhythm.block"),
        "for the time",
    ),
    (sectors("rhythm.block_numbers", "rhythm.baselines"), "does not have an item for each block"),
    (sectors("[112, 3]", "[56, 2, 3]"), "needs two dimensions"),
    (sectors("V5]}", "V5], length: {block: 100}}"), "gives a block 112 samples, but 'signals' says 100"),
    (
        sectors(NUMBER, "{id: count, type: u1, write: rhythm.num_leads}", "[112, 3]", "[count, 3]"),
        "nothing says how many samples to write in a block; give the field",
    ),
    (example("json_packets_with_times", "time: iso8601", "time: YYYYMMDD"), "a date alone cannot place"),
    (rates("acceleration: {", "rythm: {"), "did you mean 'rhythm'"),
    (rates("temperature: {", "patient: {"), "'patient' is reserved"),
    (rates("shape: [1, 3]", "shape: [3]"), "has 3 leads, which its array cannot hold.*\\[1, 3\\]"),
    (rates("unit: g,", "unit: g, scale: 2,"), "'gain' is for a further waveform in a unit of its own"),
    (rates("rhythm.block_numbers", "temperature.block_numbers"), "could not tell which items"),
    (
        rates("{id: ecg, type: s3, shape: [8]", "{id: n, type: u1}\n      - {id: ecg, type: s3, shape: [n]"),
        "must all have the same samples",
    ),
    (
        rates(
            "{id: frames, type: frame, repeat: 4}",
            "{id: n, type: u1}\n      - {id: frames, type: frame, repeat: n}",
        ),
        "the temperature could not keep pace with the rhythm",
    ),
    (
        rates(
            "missing: -32768, unit: Cel, scale: 0.01, bind: temperature.frames",
            "unit: uV, bind: rhythm.frames",
            "unit: nV, scale: 125, bind: rhythm.frames",
            "unit: Cel, bind: temperature.frames",
        ),
        "is in a list of frames that the rhythm is not in",
    ),
    (
        changed("specs/dicom", "signals:\n", "signals:\n  motion: {}\n"),
        "'groups' holds every further waveform",
    ),
]
