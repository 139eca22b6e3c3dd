import json

# The query, and the order of the field, the number of words and their minimum distance.
EXPORTS = {
    "q2-l3-m3-k2-combined": ({}, [2, 77, 4]),
    "q3-l2-m3-k1-combined": ({}, [3, 28, 4]),
    "q4-l3-m3-k1-multicomponent": ({}, [4, 65, 6]),
    "q8-l2-m2-k1-multicomponent-p13": ({}, [8, 65, 4]),
    "q9-l2-m2-k1-multicomponent": ({}, [9, 82, 4]),
    "q9-l2-m2-k1-multicomponent-p10": ({}, [9, 82, 4]),
    "q256-l2-m2-k1": ({"start": 40000, "limit": 60}, [256, 60, 4]),
    "q256-l2-m2-k1-p283": ({"start": 40000, "limit": 60}, [256, 60, 4]),
    "q65536-l2-m2-k1": ({"start": 65500, "limit": 40}, [65536, 40, 4]),
}


def test_sage_loads_each_export_and_measures_it(api, run_sage, tmp_path):
    for code, (query, _) in EXPORTS.items():
        export = api.get(f"/codes/{code}/export", params={"format": "sage", **query}).raise_for_status()
        (tmp_path / f"{code}.sage").write_text(export.text)
    # The control: read with Conway's polynomial in place of its own, this spread is none.
    spread = (tmp_path / "q8-l2-m2-k1-multicomponent-p13.sage").read_text()
    (tmp_path / "wrong.sage").write_text(spread.replace("[1, 0, 1, 1]", "[1, 1, 0, 1]"))
    run_sage("measure.py", tmp_path)
    expected = {code: figures for code, (_, figures) in EXPORTS.items()} | {"wrong": [8, 65, 2]}
    assert json.loads((tmp_path / "found.json").read_text()) == expected
