"""What reading and writing give, as plain values, so that ecgc can be compared with a lighter form of it.

`api` is ecgc or a standalone package. This module imports neither, and runs where only numpy is installed.
"""

import hashlib
import itertools
import json
import os
import uuid
from unittest import mock


def digest(data):
    return hashlib.sha256(data).hexdigest()


def of_reading(api, path, format=None, **options):
    try:
        record = api.read(path, format, **options)
    except api.EcgError as error:
        return {"error": f"{type(error).__name__}: {error}"}
    return {
        "detected": format or api.detect(path),
        "metadata": json.loads(json.dumps(record.metadata())),
        "counts": [digest(waveform.digital.tobytes()) for waveform in record.waveforms],
        "microvolts": [digest(waveform.microvolts().tobytes()) for waveform in record.waveforms],
        "vendor_blocks": [digest(block.data) for block in record.vendor_blocks],
    }


def of_writing(api, source, folder, format, name, read_options):
    """Convert a file, and read the result. Fresh identifiers are made the same in every process."""
    path = os.path.join(folder, format, name)
    os.makedirs(os.path.dirname(path))
    with mock.patch("uuid.uuid4", (uuid.UUID(int=n) for n in itertools.count(1)).__next__):
        losses = api.write(api.read(source), path, format)
    return {"losses": list(map(str, losses)), "read": of_reading(api, path, format, **read_options)}


def failure(api, action):
    try:
        action()
    except api.EcgError as error:
        return str(error)
