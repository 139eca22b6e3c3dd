//! Bounds, distances and simulations.

use dashu_int::UBig;
use serde_json::{Value, json};

use crate::support::{Api, text};

#[test]
fn the_constructions_reach_their_known_sizes() {
    let api = Api::new();
    for (id, sizes) in [
        ("q2-l3-m3-k2", [64, 64, 65, 71, 77]),
        ("q2-l3-m4-k2", [256, 259, 265, 289, 329]),
        ("q2-l4-m4-k3", [4096, 4096, 4113, 4573, 4797]),
        ("q2-l4-m5-k3", [32_768, 32_768, 33_025, 36_945, 38_658]),
        ("q2-l5-m5-k3", [32_768, 32_768, 32_769, 32_841, 32_903]),
        ("q3-l3-m4-k2", [6561, 6564, 6589, 6685, 6685]),
        ("q4-l3-m4-k2", [65_536, 65_539, 65_601, 65_881, 65_881]),
    ] {
        let [lifted, recursive, multicomponent, multilevel, combined] = sizes.map(|size| size.to_string());
        let expected = json!({ "lifted": lifted, "recursive": recursive, "multicomponent": multicomponent, "multilevel": multilevel, "combined": combined });
        assert_eq!(api.get(&format!("{id}/bounds")).ok()["sizes"], expected, "{id}");
    }
}

#[test]
fn sizes_stay_below_the_bounds_for_large_codes() {
    let api = Api::new();
    for id in ["q2-l256-m600-k200", "q65521-l30-m70-k20", "q3-l10-m11-k5"] {
        let bounds = api.get(&format!("{id}/bounds")).ok();
        let (sizes, upper) = (&bounds["sizes"], &bounds["upper"]);
        let chain = [
            &sizes["lifted"],
            &sizes["recursive"],
            &sizes["multicomponent"],
            &sizes["combined"],
            &upper["best"],
            &upper["johnson"],
            &upper["anticode"],
            &upper["singleton"],
        ];
        assert!(chain.map(|number| text(number).parse::<UBig>().unwrap()).is_sorted(), "{id}");
        assert_eq!(sizes.get("multilevel"), None);
    }
}

#[test]
fn distance_uses_the_given_field() {
    let api = Api::new();
    // x · x^7 is 0x1B modulo 283 and 0x1D modulo 285.
    let distance = |polynomial: Value| {
        let pair =
            json!({ "q": 256, "field_polynomial": polynomial, "a": [[1, 128]], "b": [[2, 0x1B], [0, 0]] });
        api.post("/v1/subspaces/distance", pair).ok()["distance"].clone()
    };
    assert_eq!([distance(283.into()), distance(Value::Null)], [0, 2]);
    let empty = api.post("/v1/subspaces/distance", json!({ "q": 5, "a": [], "b": [[1, 4]] })).ok();
    let expected = json!({
        "distance": 1, "injection_distance": 1, "dim_a": 0, "dim_b": 1, "dim_intersection": 0,
        "intersection": [], "sum": [[1, 4]],
    });
    assert_eq!(empty, expected);
}

#[test]
fn within_the_radius_every_trial_recovers_in_every_component() {
    let api = Api::new();
    for component in 0..api.get("q3-l5-m6-k3-multilevel").ok()["component_count"].as_u64().unwrap() {
        let counts = api
            .get(&format!(
                "q3-l5-m6-k3-multilevel/simulation?erasures=1&errors=1&trials=20&seed=1&component={component}"
            ))
            .ok();
        assert_eq!(
            counts,
            json!({ "trials": 20, "recovered": 20, "failed": 0, "miscorrected": 0, "seed": "1" })
        );
    }
}

#[test]
fn a_seed_gives_the_same_counts_on_any_number_of_threads() {
    let counts = |threads: usize, seed: u8| {
        let api = Api::with(|settings| settings.threads = threads.try_into().ok());
        let counts =
            api.get(&format!("q2-l3-m4-k2/simulation?erasures=2&errors=1&trials=20000&seed={seed}")).ok();
        ["recovered", "failed", "miscorrected"].map(|outcome| counts[outcome].as_u64().unwrap())
    };
    let [recovered, failed, miscorrected] = counts(1, 1);
    assert!(recovered == 0 && failed > 0 && miscorrected > 0 && failed + miscorrected == 20_000);
    assert_eq!(counts(7, 1), [recovered, failed, miscorrected]);
    assert_ne!(counts(7, 2), [recovered, failed, miscorrected]);
}
