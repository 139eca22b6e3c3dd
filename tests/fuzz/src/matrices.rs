//! Our reader of matrices against serde_json's: the same rows, or a refusal of the same input.

use super::service::post;
use serde_json::{Value, json};

fn number(symbol: &Value) -> Option<f64> {
    let symbol = symbol.get(0).unwrap_or(symbol);
    symbol.as_f64().or_else(|| symbol.as_str()?.trim().replace("e ", "e").replace("E ", "e").parse().ok())
}

pub(crate) fn check(input: &[u8]) {
    let Ok(text) = str::from_utf8(input) else { return };
    for (id, q, n) in [("q2-l1-m8-k1", 2, 9), ("q251-l1-m1-k1", 251, 2)] {
        let path = format!("/v1/codes/{id}/channel?seed=1");
        let (status, answer) = post(&path, format!("{{\"basis\":{text}}}").as_bytes());
        if let Ok(rows) = serde_json::from_str::<Vec<Vec<u16>>>(text) {
            let sound = rows.iter().all(|row| row.len() == n && row.iter().all(|&symbol| symbol < q));
            assert_eq!(status == 200, sound, "{answer}");
        }
        if let (200, Ok(rows)) = (status, serde_json::from_str::<Vec<Vec<Value>>>(text)) {
            // Quoted and spaced, the symbols take the reader's slow path.
            let quote = |symbol| format!(" {}", number(symbol).unwrap());
            let rows: Vec<Vec<String>> = rows.iter().map(|row| row.iter().map(quote).collect()).collect();
            assert_eq!(post(&path, json!({ "basis": rows }).to_string().as_bytes()).1, answer);
        }
    }
}
