import json

import pytest

from fieldkit import InputError
from fieldkit.logbook.zones import read_zones


def feature(name, south, kind="Feature", closed=True):
    ring = [[-73, south], [-72, south], [-72, south + 1], [-73, south + 1], [-73, south]]
    return {
        "type": kind,
        "properties": {"zona": name},
        "geometry": {"type": "Polygon", "coordinates": [ring[: 4 + closed]]},
    }


def zones(tmp_path, *features, encoding="utf-8"):
    text = json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False)
    (tmp_path / "z.geojson").write_text(text, encoding=encoding)
    return read_zones(tmp_path / "z.geojson")["zone"].tolist()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_any_encoding_and_any_spelling_of_a_name(tmp_path, encoding):
    assert zones(tmp_path, feature("Bahía", -36), feature("BAHIA ", -35), encoding=encoding) == ["Bahía"]


@pytest.mark.parametrize(("fault", "message"), [({"kind": "feature"}, "Feature"), ({"closed": False}, "does not end")])
def test_a_faulty_shape_is_not_skipped(tmp_path, fault, message):
    with pytest.raises(InputError, match=message):
        zones(tmp_path, feature("A", -36), feature("B", -35, **fault))
