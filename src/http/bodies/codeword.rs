//! A codeword in an answer.

use serde::Serialize;
use utoipa::ToSchema;

use super::rows::Rows;
use crate::code;

/// A word of a code.
#[derive(Serialize, ToSchema)]
pub(crate) struct Codeword {
    /// Its place in the code, from 0, in decimal.
    index: String,
    /// The component that holds it, from 0.
    component: usize,
    /// l rows of n symbols, in reduced row echelon form.
    #[schema(value_type = Vec<Vec<u16>>)]
    basis: Rows,
}

impl From<code::Codeword> for Codeword {
    fn from(word: code::Codeword) -> Self {
        Self { index: word.index.to_string(), component: word.component, basis: Rows(word.basis) }
    }
}

impl Codeword {
    /// What `Serialize` gives, for a batch: there, serde takes longer to write a small word than the
    /// code takes to make it.
    pub(crate) fn append_to(&self, json: &mut Vec<u8>) {
        let Self { index, component, basis } = self;
        json.extend_from_slice(b"{\"index\":\"");
        json.extend_from_slice(index.as_bytes());
        json.extend_from_slice(b"\",\"component\":");
        json.extend_from_slice(itoa::Buffer::new().format(*component).as_bytes());
        json.extend_from_slice(b",\"basis\":");
        basis.append_to(json);
        json.push(b'}');
    }
}

#[cfg(test)]
#[test]
fn a_batch_writes_what_serde_does() {
    use crate::linalg::Matrix;

    for (order, rows, columns) in [2, 3, 256].into_iter().flat_map(|order| {
        [(0, 5), (1, 1), (2, 4), (8, 24), (3, 63), (3, 64), (3, 65), (2, 131)].map(|(r, c)| (order, r, c))
    }) {
        let symbol = |row: usize, column: usize| ((7 * row + column).pow(3) / 5 % order as usize) as u16;
        let basis = Rows(Matrix::from_fn(order, rows, columns, symbol));
        let (word, mut json) = (Codeword { index: "452".into(), component: columns, basis }, b"[".to_vec());
        word.append_to(&mut json);
        assert_eq!(json[1..], serde_json::to_vec(&word).unwrap());
    }
}
