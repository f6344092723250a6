import pytest
from hypothesis import settings

pytest.register_assert_rewrite("support")

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=60)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def simulated():
    from ecgc.datasets.simulator import simulate

    return simulate(duration_s=4)


@pytest.fixture
def all_is_long(monkeypatch):
    """Small recordings take the paths of long ones, in many blocks."""
    import ecgc.model.samples
    import ecgc.wire.tracks.packing
    import ecgc.wire.tracks.unpacking

    for module in (ecgc.model.samples, ecgc.wire.tracks.packing, ecgc.wire.tracks.unpacking):
        monkeypatch.setattr(module, "LONG_SAMPLES", 0)
    for module in (ecgc.model.samples, ecgc.wire.tracks.packing):
        monkeypatch.setattr(module, "BLOCK_SAMPLES", 1001)
