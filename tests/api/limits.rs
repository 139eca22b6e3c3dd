//! The limits hold from both sides, and a small request cannot ask for an unbounded answer.

use std::time::Duration;

use serde_json::json;

use crate::support::{Api, items, text};

#[test]
fn the_largest_codes_and_lists_are_served() {
    let api = Api::new();
    for id in ["q2-l256-m2048-k4", "q65536-l128-m128-k1", "q256-l128-m256-k2"] {
        let word = api.post(&format!("{id}/encode"), json!({ "text": "the largest" })).ok();
        assert_eq!(api.post(&format!("{id}/decode"), word).ok()["text"], "the largest");
    }
    assert_eq!(api.post("q2-l1-m1-k1/decode", json!({ "basis": vec![[1, 1]; 4096] })).ok()["index"], "1");
    assert_eq!(items(&api.get("q2-l8-m16-k4/codewords?limit=1000").ok()["codewords"]).len(), 1000);
    let batch = json!({ "messages": vec![json!({ "index": 1 }); 10_000] });
    assert_eq!(items(&api.post("q2-l8-m16-k4/encode/batch", batch).ok()["codewords"]).len(), 10_000);
}

#[test]
fn input_past_a_limit_is_refused() {
    let api = Api::new();
    for (path, detail) in [
        ("q2-l3-m1000000000-k2", "limit of 2048"),
        ("q3-l3-m257-k2", "limit of 256"),
        ("q2-l257-m300-k2", "limit of 256"),
        ("q2305843009213693951-l3-m4-k2", "limit of 65536"),
        ("q2-l3-m99999999999999999999999-k2", "limit"),
        ("/v1/fields/2/2049", "limit of 2048"),
        ("q2-l3-m4-k2/simulation?trials=1000000000000", "max_trials = 100000"),
        ("q2-l3-m4-k2/codewords?limit=1001", "max_page = 1000"),
    ] {
        api.get(path).is_problem(422, "limit_exceeded", "", detail);
    }
    let post = |route: &str, body: String| api.post(&format!("q2-l1-m1-k1/{route}"), body);
    post("encode", json!({ "index": "7".repeat(8_000_000) }).to_string()).is_problem(
        422,
        "index_out_of_range",
        "/index",
        "8000000 bytes",
    );
    post("decode", "[".repeat(200_000)).is_problem(400, "invalid_json", "", "EOF");
    let nested = format!("{{\"basis\":{}{}}}", "[".repeat(200_000), "]".repeat(200_000));
    post("decode", nested).is_problem(422, "limit_exceeded", "", "max_depth = 128");
    post("decode", json!({ "basis": vec![[0, 1]; 500_000] }).to_string()).is_problem(
        422,
        "limit_exceeded",
        "/basis",
        "max_rows = 4096",
    );
    post("encode/batch", json!({ "messages": vec![0; 10_001] }).to_string()).is_problem(
        422,
        "limit_exceeded",
        "/messages",
        "max_batch = 10000",
    );
    let members: Vec<String> = (0..300).map(|member| format!("\"{member}\":0")).collect();
    post("decode", format!("{{{}}}", members.join(","))).is_problem(422, "limit_exceeded", "", "members");
    post("decode", " ".repeat((32 << 20) + 1)).is_problem(
        413,
        "body_too_large",
        "",
        "max_body_bytes = 33554432",
    );
}

#[test]
fn answers_are_bounded() {
    let api = Api::new();
    let page = api.get("q2-l256-m512-k2/codewords?limit=1000");
    assert!(page.body.len() <= 4 << 20);
    assert_eq!(page.ok()["next"], items(&page.ok()["codewords"]).len().to_string());
    let code = api.get("q2-l9-m9-k9-multilevel").ok();
    assert_eq!((items(&code["components"]).len(), &code["component_count"]), (4096, &48_620.into()));
    let batch = json!({ "messages": vec![json!({ "index": 1 }); 1000] });
    api.post("q2-l256-m512-k2/encode/batch", batch).is_problem(
        422,
        "limit_exceeded",
        "/messages",
        "max_response_bytes",
    );

    let packets = api.post("q256-l4-m4-k2/packets/encode", json!({ "base64": "AAAA".repeat(20_000) })).ok();
    api.post("q256-l4-m4-k2/packets/recode?count=4096", &packets).is_problem(
        422,
        "limit_exceeded",
        "",
        "max_body_bytes",
    );
    api.post("q256-l4-m4-k2/packets/recode?count=4097", &packets).is_problem(
        422,
        "limit_exceeded",
        "",
        "max_rows",
    );
    // Completing this one packet to 128 would take 128 MiB.
    let long = json!({ "generations": [{ "packets": [crate::support::base64(&[1; 1 << 20])] }] });
    assert!(text(&api.post("q256-l128-m128-k1/packets/decode", long).ok()["reason"]).contains("length"));
}

#[test]
fn an_operator_can_lower_the_limits() {
    let api = Api::with(|settings| (settings.max_m, settings.max_rows, settings.max_generations) = (8, 2, 2));
    api.get("q2-l3-m9-k2").is_problem(422, "limit_exceeded", "", "max_m = 8");
    api.post("/v1/codes", json!({ "q": 2, "l": 3, "m": 9, "k": 2 })).is_problem(
        422,
        "limit_exceeded",
        "/m",
        "max_m = 8",
    );
    api.post("q2-l1-m1-k1/decode", json!({ "basis": vec![[0, 1]; 3] })).is_problem(
        422,
        "limit_exceeded",
        "/basis",
        "max_rows = 2",
    );
    let data = json!({ "base64": "AAAA" });
    api.post("q256-l1-m1-k1/packets/encode?max_packet_bytes=31", data).is_problem(
        422,
        "limit_exceeded",
        "",
        "max_generations = 2",
    );
}

#[test]
fn work_stops_at_the_deadline() {
    let api = Api::with(|settings| settings.deadline = Duration::from_millis(30));
    api.get("q65521-l128-m256-k64/simulation?trials=100000").is_problem(503, "deadline_exceeded", "", "30ms");
    // The job holds its share of memory until its thread ends; unstopped, that would take days.
    crate::process::wait_until(|| {
        api.metric("subspace_in_flight_bytes") + api.metric("subspace_busy_threads") == 0
    });
}

#[test]
fn the_cache_is_bounded_and_losing_it_changes_no_answer() {
    let [roomy, tight, none] =
        [64 << 20, 200_000, 0].map(|bytes| Api::with(|settings| settings.cache_bytes = bytes));
    for m in (4..60).chain(4..60) {
        let path = format!("q256-l4-m{m}-k2/codewords/123456789");
        let expected = roomy.get(&path).ok();
        assert_eq!([tight.get(&path).ok(), none.get(&path).ok()], [expected.clone(), expected]);
        // Other tests in this process build tables of stored codes, which every cache counts.
        assert!(tight.metric("subspace_cache_bytes") <= 200_000 + none.metric("subspace_cache_bytes"));
    }
    assert!(roomy.metric("subspace_cache_bytes") > 200_000);
    assert_eq!(
        ["hits", "misses"].map(|counter| roomy.metric(&format!("subspace_cache_{counter}_total"))),
        [56, 56]
    );
    assert_eq!(none.metric("subspace_cache_misses_total"), 112);
}

#[test]
fn concurrent_requests_build_a_code_once() {
    let api = Api::with(|settings| settings.threads = 8.try_into().ok());
    std::thread::scope(|scope| {
        (0..8).for_each(|_| _ = scope.spawn(|| api.get("q3-l9-m9-k8-multilevel/codewords/5").ok()))
    });
    assert_eq!(
        ["hits", "misses"].map(|counter| api.metric(&format!("subspace_cache_{counter}_total"))),
        [7, 1]
    );
}
