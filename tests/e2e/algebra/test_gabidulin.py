import json


def test_words_agree_with_sages_and_decode(api, run_sage, tmp_path):
    run_sage("words.py", tmp_path)
    cases = json.loads((tmp_path / "words.json").read_text())
    assert len(cases) == 270
    for case in cases:
        as_text, as_coefficients = ({**case["code"], "modulus": modulus} for modulus in case["modulus"])
        encoded = api.post("/gabidulin/encode", json={**as_text, "message": case["decoded"]["message"]})
        assert encoded.json() == {"codeword": case["decoded"]["codeword"]}
        assert (
            api.post("/gabidulin/decode", json=as_coefficients | case["received"]).json() == case["decoded"]
        )
