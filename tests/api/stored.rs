//! What users may have stored: expected values from independent models of `docs/format.md`.
//! A failure here means that the format changed, and the data files must not follow.

use serde_json::{Value, json};

use crate::support::{Api, base64, items, read_json, text};

fn vectors(section: &str) -> Vec<Value> {
    items(&read_json("tests/data/vectors.json")[section]).to_vec()
}

#[test]
fn fields() {
    let api = Api::new();
    for vector in vectors("fields") {
        let query = if vector["field_polynomial"] == 283 { "?field_polynomial=283" } else { "" };
        let mut field = api.get(&format!("/v1/fields/{}/{}{query}", vector["q"], vector["m"])).ok();
        let characteristic = field.as_object_mut().unwrap().remove("characteristic").unwrap();
        assert_eq!(field, vector);
        assert_eq!(characteristic, (2..).find(|p| vector["q"].as_u64().unwrap() % p == 0).unwrap());
    }
}

#[test]
fn sizes_and_bounds() {
    let api = Api::new();
    for vector in vectors("sizes") {
        let id = text(&vector["code"]);
        let (code, bounds) = (api.get(id).ok(), api.get(&format!("{id}/bounds")).ok());
        assert_eq!(
            [&code["id"], &code["size"], &bounds["sizes"]["recursive"]],
            [&vector["code"], &vector["size"], &vector["size"]]
        );
        assert_eq!(bounds["sizes"]["multicomponent"], vector["multicomponent"], "{id}");
        ["singleton", "anticode", "johnson"]
            .iter()
            .for_each(|bound| assert_eq!(bounds["upper"][bound], vector[bound], "{id}"));
    }
}

#[test]
fn codewords() {
    let api = Api::new();
    for vector in vectors("codewords") {
        let (id, index) = (text(&vector["code"]), text(&vector["index"]));
        let word = api.get(&format!("{id}/codewords/{index}")).ok();
        assert_eq!(word["basis"], vector["basis"], "{id}, {index}");
        assert_eq!(api.post(&format!("{id}/encode"), json!({ "index": index })).ok(), word);
        assert_eq!(api.post(&format!("{id}/decode"), &vector).ok()["index"], index);
    }
}

#[test]
fn decodings() {
    let api = Api::new();
    for vector in vectors("decodings") {
        let decoding = api
            .post(&format!("{}/decode", text(&vector["code"])), json!({ "basis": vector["received"] }))
            .ok();
        assert_eq!(decoding["decoded"], vector["decoded"] != false, "{vector}");
        ["index", "erasures", "errors"]
            .iter()
            .for_each(|member| assert_eq!(decoding[member], vector[member], "{vector}"));
    }
}

#[test]
fn messages() {
    let api = Api::new();
    for vector in vectors("messages") {
        let hex = text(&vector["hex"]);
        let bytes: Vec<u8> =
            (0..hex.len()).step_by(2).map(|at| u8::from_str_radix(&hex[at..at + 2], 16).unwrap()).collect();
        let word = api.post("q2-l8-m16-k4/encode", json!({ "base64": base64(&bytes) })).ok();
        assert_eq!(word["index"], vector["index"]);
        assert_eq!(api.post("q2-l8-m16-k4/decode", word).ok()["base64"], base64(&bytes));
    }
}

#[test]
fn a_word_of_every_multicomponent_and_multilevel_component() {
    let api = Api::new();
    for golden in items(&read_json("tests/data/golden_words.json")) {
        let (id, words) = (text(&golden["code"]), items(&golden["words"]));
        let code = api.get(id).ok();
        assert_eq!((&code["size"], &code["component_count"]), (&golden["size"], &words.len().into()), "{id}");
        for word in words {
            let basis: Vec<Vec<u8>> = text(&word["rows"])
                .split(' ')
                .map(|row| row.bytes().map(|digit| digit - b'0').collect())
                .collect();
            let expected = json!({ "index": word["index"], "component": word["component"], "basis": basis });
            assert_eq!(api.get(&format!("{id}/codewords/{}", text(&word["index"]))).ok(), expected, "{id}");
            assert_eq!(api.post(&format!("{id}/decode"), expected).ok()["index"], word["index"], "{id}");
        }
    }
}

#[test]
fn packets() {
    let api = Api::new();
    for golden in items(&read_json("tests/data/golden_packets.json")) {
        let id = text(&golden["code"]);
        let query = golden
            .get("max_packet_bytes")
            .map(|bytes| format!("?max_packet_bytes={bytes}"))
            .unwrap_or_default();
        let mut encoded =
            api.post(&format!("{id}/packets/encode{query}"), json!({ "base64": golden["base64"] })).ok();
        // The first release's answers had no numbers, and must still decode without them.
        for (number, generation) in encoded["generations"].as_array_mut().unwrap().iter_mut().enumerate() {
            assert_eq!(generation.as_object_mut().unwrap().remove("number"), Some(number.into()), "{id}");
        }
        let data_id = subspace_codes::DataId::of(&crate::support::from_base64(&golden["base64"]));
        assert_eq!(
            encoded.as_object_mut().unwrap().remove("data_id"),
            Some(data_id.to_string().into()),
            "{id}"
        );
        assert_eq!(encoded, golden["encoded"], "{id}");
        assert_eq!(
            api.post(&format!("{id}/packets/decode"), encoded).ok()["base64"],
            golden["base64"],
            "{id}"
        );
    }
}
