//! What serde cannot carry between a struct and its members: the member's name, the limit on a
//! list and the rows set aside on the way in, and a typed problem on the way out. A thread reads one
//! text at a time, so they go beside serde, in thread-local cells.

use std::cell::{Cell, RefCell};
use std::sync::Arc;

use serde::{Deserialize, Deserializer, de};
use serde_json::value::RawValue;

use super::aside::Aside;
use super::value::Value;
use crate::http::problem::Problem;

/// A setting's name and value.
pub(super) type Limit = (&'static str, usize);

thread_local! {
    /// The member whose value comes next.
    pub(super) static MEMBER: Cell<&'static str> = const { Cell::new("") };
    /// The most items of a `List`.
    pub(super) static LIST_LIMIT: Cell<Limit> = const { Cell::new(("", 0)) };
    /// The rows that the stand-ins of the text stand for.
    pub(super) static ASIDE: RefCell<Option<Arc<Aside>>> = const { RefCell::new(None) };
    /// Why the last value was refused. It was read to its end, so the parser can go on.
    pub(super) static REFUSAL: Cell<Option<Problem>> = const { Cell::new(None) };
    /// The path to where the parser itself failed, from the inside out.
    pub(super) static FAILED_AT: RefCell<Vec<String>> = const { RefCell::new(Vec::new()) };
}

/// Notes a member or an item that the parser's own error passes on its way out.
#[cold]
pub(super) fn failed_within(segment: impl ToString) {
    FAILED_AT.with_borrow_mut(|path| path.push(segment.to_string()));
}

#[cold]
pub(super) fn refuse<E: de::Error>(problem: Problem) -> E {
    REFUSAL.set(Some(problem));
    E::custom("refused")
}

/// The `deserialize` of a lenient type. `null` counts as absent, so only an `Option` takes it.
pub(crate) fn lenient<'de, D: Deserializer<'de>, T>(
    deserializer: D,
    read: impl FnOnce(Value<'de>) -> Result<T, Problem>,
) -> Result<T, D::Error> {
    let (name, text) = (MEMBER.get(), <&RawValue>::deserialize(deserializer)?.get());
    if text == "null" { Err(Problem::missing(name)) } else { read(Value::new(name, text)) }.map_err(refuse)
}
