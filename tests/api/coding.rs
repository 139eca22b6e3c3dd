//! Codes, pages, words and batches, with the faults that similar software is known for.

use serde_json::{Value, json};

use crate::support::{Api, base64, items, noise, text};

fn through_channel(api: &Api, id: &str, message: Value, faults: &str) -> Value {
    let word = api.post(&format!("{id}/encode"), message).ok();
    api.post(&format!("{id}/decode"), api.post(&format!("{id}/channel?{faults}"), word).ok()).ok()
}

#[test]
fn a_code_is_described_the_same_by_parameters_and_by_id() {
    let api = Api::new();
    let mut code = api.post("/v1/codes", json!({ "q": 2, "l": 3, "m": 7, "k": 2 })).ok();
    assert_eq!(api.get("Q2-L3-M7-K2-Recursive").ok(), code);
    let rate = code.as_object_mut().unwrap().remove("rate").unwrap().as_f64().unwrap();
    assert!((rate - 16_643f64.log2() / 30.0).abs() < 1e-12);
    let component = |first: &str, size: &str, pivots: [u8; 3]| {
        let kind = if size == "1" { "single" } else { "lifted" };
        json!({ "first_index": first, "size": size, "pivots": pivots, "kind": kind })
    };
    let components = [
        component("0", "16384", [0, 1, 2]),
        component("16384", "256", [3, 4, 5]),
        component("16640", "1", [3, 6, 7]),
        component("16641", "1", [4, 6, 7]),
        component("16642", "1", [5, 6, 7]),
    ];
    let expected = json!({
        "id": "q2-l3-m7-k2", "construction": "recursive", "q": 2, "l": 3, "m": 7, "k": 2, "n": 10, "h_per_level": [0, 1],
        "size": "16643", "min_distance": 4, "radius": 1, "max_message_bytes": 1, "component_count": 5, "components": components,
    });
    assert_eq!(code, expected);
}

#[test]
fn ids_are_canonical() {
    let api = Api::new();
    for (given, canonical) in [
        ("q2-l3-m7-k2-h0.0.0", "q2-l3-m7-k2-h0"),
        ("q2-l3-m7-k2-H0.1.1", "q2-l3-m7-k2-h0.1"),
        ("q256-l4-m4-k2-p285", "q256-l4-m4-k2"),
        ("q256-l4-m4-k2-P283-LIFTED", "q256-l4-m4-k2-lifted-p283"),
        ("q02-l4-m4-k3-multilevel/", "q2-l4-m4-k3-multilevel"),
    ] {
        assert_eq!(api.get(given).ok()["id"], canonical);
    }
    let parameters = json!({ "q": 9, "l": 3, "m": 7, "k": 2, "h": 1, "field_polynomial": 10 });
    assert_eq!(api.post("/v1/codes", parameters).ok()["id"], "q9-l3-m7-k2-h1-p10");
}

#[test]
fn pages_list_every_word_and_component_once() {
    let api = Api::new();
    for (list, count) in [("codewords", 289), ("components", 7)] {
        let (mut seen, mut next) = (Vec::new(), Some("0".to_owned()));
        while let Some(start) = next {
            let page = api.get(&format!("q2-l3-m4-k2-multilevel/{list}?start={start}&limit=3")).ok();
            seen.extend(items(&page[list]).iter().map(Value::to_string));
            next = page.get("next").map(|next| next.to_string().replace('"', ""));
        }
        assert_eq!((seen.len(), seen.iter().collect::<std::collections::HashSet<_>>().len()), (count, count));
    }
    assert_eq!(items(&api.get("q2-l3-m4-k2/codewords").ok()["codewords"]).len(), 100);
}

#[test]
fn the_most_erasures_give_the_right_message() {
    let api = Api::new();
    for (id, seed) in ["q2-l8-m16-k4", "q9-l7-m7-k3", "q256-l6-m6-k2"]
        .into_iter()
        .flat_map(|id| (0..20).map(move |seed| (id, seed)))
    {
        let decoding =
            through_channel(&api, id, json!({ "text": "hello" }), &format!("erasures=4&seed={seed}"));
        assert_eq!((&decoding["text"], &decoding["distance"]), (&"hello".into(), &4.into()), "{id}");
    }
}

#[test]
fn one_error_is_corrected_over_a_base_field_that_is_not_prime() {
    let api = Api::new();
    for index in (0..65_536).step_by(997) {
        let decoding = through_channel(
            &api,
            "q4-l4-m4-k2",
            json!({ "index": index }),
            &format!("errors=1&seed={index}"),
        );
        assert_eq!(decoding["index"], index.to_string());
    }
}

#[test]
fn an_empty_or_zero_basis_is_a_failure_and_duplicate_rows_are_ordinary() {
    let api = Api::new();
    for basis in [json!([]), json!(vec![[0; 7]; 3])] {
        let decoding = api.post("q2-l3-m4-k2/decode", json!({ "basis": basis })).ok();
        assert_eq!((decoding.as_object().unwrap().len(), &decoding["decoded"]), (2, &false.into()));
        assert!(text(&decoding["reason"]).contains("dimension 0"));
    }
    let rows = api.get("q2-l3-m4-k2/codewords/68").ok()["basis"].clone();
    let decoding = api
        .post("q2-l3-m4-k2/decode", json!({ "basis": [rows[2], rows[2], vec![0; 7], rows[0], rows[2]] }))
        .ok();
    assert_eq!(
        [&decoding["index"], &decoding["erasures"], &decoding["errors"]],
        [&json!("68"), &json!(1), &json!(0)]
    );
}

#[test]
fn zero_bytes_survive_and_text_is_given_only_for_utf_8() {
    let api = Api::new();
    for message in [&b""[..], b"\0", b"a\0\0", b"\0\0a", b"\xFF\0", "é\"\\\n".as_bytes()] {
        let decoding = through_channel(
            &api,
            "q2-l8-m16-k4",
            json!({ "base64": base64(message) }),
            "erasures=1&errors=3&seed=1",
        );
        assert_eq!(
            (text(&decoding["base64"]), decoding["text"].as_str()),
            (&*base64(message), str::from_utf8(message).ok())
        );
    }
    let beyond = through_channel(&api, "q2-l8-m16-k4", json!({ "index": "18446744073709551617" }), "seed=1");
    assert!(["base64", "text", "coefficients"].iter().all(|member| beyond.get(member).is_none()), "{beyond}");
}

#[test]
fn long_indices_are_exact_as_json_integers() {
    let api = Api::new();
    for (id, index) in
        [("q2-l8-m16-k4", "9007199254740993".to_owned()), ("q65521-l40-m40-k30", "987654321".repeat(600))]
    {
        let word = api.post(&format!("{id}/encode"), format!("{{\"index\": {index}}}")).ok();
        assert_eq!(api.post(&format!("{id}/decode"), word).ok()["index"], index);
    }
}

#[test]
fn coefficients_are_the_digits_of_the_index() {
    let (api, coefficients) = (Api::new(), json!([[1, 2, 0], [0, 0, 1]]));
    for construction in ["recursive", "lifted", "multicomponent", "multilevel"] {
        let id = format!("q3-l3-m3-k2-{construction}");
        let decoding = through_channel(&api, &id, json!({ "coefficients": coefficients }), "errors=1&seed=1");
        assert_eq!((&decoding["index"], &decoding["coefficients"]), (&json!("250"), &coefficients));
    }
}

#[test]
fn the_channel_makes_exactly_the_faults_asked_for_and_repeats_by_seed() {
    let api = Api::new();
    let word = api.get("q2-l3-m4-k2/codewords/68").ok();
    for (erasures, errors) in (0..=3).flat_map(|erasures| (0..=4).map(move |errors| (erasures, errors))) {
        let path = format!("q2-l3-m4-k2/channel?erasures={erasures}&errors={errors}&seed=");
        let output = api.post(&path, &word).ok();
        assert_eq!(api.post(&format!("{path}{}", text(&output["seed"])), &word).ok(), output);
        let distance = api
            .post("/v1/subspaces/distance", json!({ "q": 2, "a": word["basis"], "b": output["basis"] }))
            .ok();
        let found = ["distance", "dim_a", "dim_b", "dim_intersection"].map(|name| distance[name].clone());
        assert_eq!(found, [erasures + errors, 3, 3 - erasures + errors, 3 - erasures]);
    }
}

#[test]
fn batches_keep_their_order_and_equal_single_requests() {
    let (api, id) = (Api::new(), "q2-l8-m16-k4");
    let messages: Vec<Value> = (0..3000).map(|seed| json!({ "base64": base64(&noise(seed, 7)) })).collect();
    let words = api.post(&format!("{id}/encode/batch"), json!({ "messages": messages })).ok();
    let mut received = items(&words["codewords"]).to_vec();
    assert_eq!(received[2999], api.post(&format!("{id}/encode"), &messages[2999]).ok());
    received[17] = json!({ "basis": [] });
    let results = api.post(&format!("{id}/decode/batch"), json!({ "received": received })).ok();
    assert_eq!(results["results"][5], api.post(&format!("{id}/decode"), &received[5]).ok());
    for (at, message) in messages.iter().enumerate() {
        assert_eq!(results["results"][at].get("base64"), (at != 17).then_some(&message["base64"]));
    }
    assert_eq!(
        api.post(&format!("{id}/encode/batch"), json!({ "messages": [] })).ok(),
        json!({ "codewords": [] })
    );
}
