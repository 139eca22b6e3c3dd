//! Reading input as people send it. Harmless variants give the same result as the clean form;
//! anything that would need a guess is refused.

pub(super) mod base64;
mod body;
pub(super) mod json;
pub(super) mod matrix;
pub(super) mod number;
mod query;
mod syntax;
mod text;

pub(super) use body::Incoming;
pub(super) use query::Query;
pub(super) use text::decode_text;
