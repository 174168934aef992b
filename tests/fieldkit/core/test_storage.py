import io
import json
import zipfile

import numpy as np
import pandas as pd
import pytest

from fieldkit.core import storage
from fieldkit.study import Check
from fieldkit.tables import Source


def round_trip(value):
    buffer = io.BytesIO()
    storage.save(value, buffer)
    return storage.load(buffer)


def test_data_come_back_as_they_were():
    plain = {
        (1, "a"): [None, np.float32(0.5), float("inf")],
        2: Check("n", True, "d"),
        "s": Source(file="a", where={"y": {"min": 1}}),
    }
    assert round_trip(plain) == plain
    for array in (np.arange(6).reshape(2, 3), np.random.default_rng(1).random(100), np.array(["a", 1], object)):
        np.testing.assert_array_equal(round_trip(array), array, strict=True)
    frame = pd.DataFrame(
        {
            "zone": pd.Categorical(["a", "b"]),
            3: [1.5, np.nan],
            "mixed": ["x", 2],
            "day": pd.to_datetime(["2020-01-02", None]),
        },
        index=pd.Index([2001, 2002], name="year"),
    )
    pd.testing.assert_frame_equal(round_trip(frame), frame)
    pd.testing.assert_series_equal(round_trip(frame[3]), frame[3])


def test_code_is_neither_stored_nor_loaded():
    with pytest.raises(storage.NotData):
        round_trip({"rule": lambda x: x})
    for name in ("subprocess:Popen", "fieldkit.core.storage:Path", "fieldkit.commands.main:main"):
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w") as archive:
            archive.writestr("index.json", json.dumps(["record", name, ["dict"]]))
        with pytest.raises(storage.NotData):
            storage.load(buffer)
