//! Input as people send it gives the same result as the clean form.

use serde_json::json;

use crate::support::Api;

#[test]
fn encodings_content_types_and_a_trailing_slash() {
    let (api, path, clean) = (Api::new(), "q2-l8-m32-k4/encode", "{\r\n\t\"text\": \"é😀\"\r\n}\r\n");
    let expected = api.post(path, r#"{"text":"\u00e9\ud83d\ude00"}"#).ok();
    for text in [clean.to_owned(), format!("\u{FEFF}{clean}")] {
        let utf_16 = |unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect::<Vec<u8>>();
        for body in [text.clone().into_bytes(), utf_16(u16::to_le_bytes), utf_16(u16::to_be_bytes)] {
            assert_eq!(api.send("POST", path, &[], body).ok(), expected);
        }
    }
    for content_type in
        ["application/x-www-form-urlencoded", "text/plain; charset=utf-16", "application/octet-stream"]
    {
        assert_eq!(
            api.send("POST", &format!("{path}/"), &[("content-type", content_type)], clean).ok(),
            expected
        );
    }
}

#[test]
fn parameters_in_other_spellings() {
    let api = Api::new();
    let expected = api.get("q2-l3-m10-k2").ok();
    for body in [
        r#"{"q": "2", "ell": 3.0, "m": 1e1, "k": 2.000000000000000000e+00}"#,
        r#"{"q": 2, "ℓ": " 3", "m": 100e-1, "k": 2, "h": null, "h_per_level": null, "construction": null, "field_polynomial": null}"#,
        r#"{"\u0071": 2, "l": 3, "m": 10, "k": 0.2E1, "construction": "Recursive"}"#,
    ] {
        assert_eq!(api.post("/v1/codes/", body).ok(), expected, "{body}");
    }
}

#[test]
fn symbols_in_other_spellings() {
    let api = Api::new();
    let expected = api
        .post("q2-l3-m4-k2/decode", json!({ "basis": [[0, 1, 0, 1, 1, 0, 1], [0, 0, 1, 1, 1, 1, 1]] }))
        .ok();
    assert_eq!(expected["index"], "68");
    for basis in [
        r#"[[0.0,1.0,-0.0,1e0,"1","0",1], [ 0 , 0,1,1,1,1,1 ] ]"#,
        "[[0,1,0,1.0,1,0,1],\r\n[0,0,1,1,1,1,10e-1]]",
    ] {
        assert_eq!(
            api.post("q2-l3-m4-k2/decode", format!(r#"{{"other": [{{}}], "basis": {basis}}}"#)).ok(),
            expected,
            "{basis}"
        );
    }
}

#[test]
fn base64_in_other_spellings() {
    let api = Api::new();
    let encode = |text: &str| api.post("q2-l8-m16-k4/encode", json!({ "base64": text, "text": null })).ok();
    ["+/+/+w", "-_-_-w==", "+/+/\r\n+w==\n", " -_-_ -w"]
        .iter()
        .for_each(|text| assert_eq!(encode(text), encode("+/+/+w==")));
}
