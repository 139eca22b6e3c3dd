//! From bytes to serde types, as people send them. Harmless variants give the same result as the
//! clean form; anything that would need a guess is refused.
//!
//! A request is a struct that derives `Deserialize`, and its members are the lenient types here.
//! [`Json::read`] reads a body and [`parameters`] a query, and both say where a fault lies.

mod aside;
pub(super) mod base64;
mod encoding;
mod json;
mod list;
pub(super) mod media;
mod members;
mod names;
mod number;
pub(super) mod parameters;
mod polynomial;
mod reading;
mod rows;
mod text;
mod value;

pub(super) use base64::Base64;
pub(super) use json::Json;
pub(super) use list::{List, Values};
pub(super) use members::one_of;
pub(super) use number::Fraction;
pub(super) use number::{Digits, Whole, at_most, fresh_number, positive};
pub(super) use polynomial::Polynomial;
pub(super) use reading::lenient;
pub(super) use rows::{RawRows, Shape};
pub(super) use text::Text;
pub(super) use value::Value;
