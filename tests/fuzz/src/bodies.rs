//! Any bytes to every route with a body. Text is JSON exactly if serde_json says so, and means the
//! same in UTF-8 and UTF-16.

use super::service::post;

const ROUTES: [&str; 10] = [
    "/v1/codes",
    "/v1/subspaces/distance",
    "/v1/codes/q3-l3-m7-k2/encode",
    "/v1/codes/q2-l8-m16-k4/encode/batch",
    "/v1/codes/q2-l2-m2-k1-multilevel/decode",
    "/v1/codes/q4-l1-m2-k1/decode/batch",
    "/v1/codes/q2-l2-m2-k1/channel?errors=1&seed=1",
    "/v1/codes/q256-l4-m4-k2/packets/encode?max_packet_bytes=40",
    "/v1/codes/q2-l5-m7-k3/packets/recode?seed=1",
    "/v1/codes/q256-l4-m4-k2/packets/decode",
];

pub(crate) fn check(input: &[u8]) {
    let Some((&route, body)) = input.split_first() else { return };
    let route = ROUTES[usize::from(route) % ROUTES.len()];
    let answer = post(route, body);
    if let Some(text) = str::from_utf8(body).ok().filter(|text| !text.contains('\0')) {
        if !text.starts_with('\u{FEFF}') {
            assert_eq!(answer.0 == 400, serde_json::from_str::<serde::de::IgnoredAny>(text).is_err());
        }
        let utf_16: Vec<u8> =
            [0xFEFF].into_iter().chain(text.encode_utf16()).flat_map(u16::to_le_bytes).collect();
        assert_eq!(post(route, &utf_16), answer);
    }
}
