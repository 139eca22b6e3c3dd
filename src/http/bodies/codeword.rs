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
