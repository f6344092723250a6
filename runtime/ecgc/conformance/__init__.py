"""What generated property tests call."""

from importlib.util import find_spec

from ecgc.model import EcgError

if find_spec("hypothesis") is None:
    raise EcgError("property tests need Hypothesis: install ecgc with the extra 'conformance'")
