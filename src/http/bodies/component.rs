//! A code's components in an answer.

use serde::Serialize;
use utoipa::openapi::{RefOr, Schema};
use utoipa::{PartialSchema, ToSchema};

use super::names::schema_of_names;
use super::page::page_length;
use crate::code::{self, Code};
use crate::http::admission::Task;
use crate::http::problem::Problem;

/// The name of a kind of component. Its schema lists the library's.
#[derive(Serialize)]
struct ComponentKind(&'static str);

impl PartialSchema for ComponentKind {
    fn schema() -> RefOr<Schema> {
        schema_of_names(
            code::ComponentKind::ALL.map(code::ComponentKind::name),
            "How a component's words are made.",
        )
    }
}

impl ToSchema for ComponentKind {}

/// Codewords that are made in one way, with consecutive indices.
#[derive(Serialize, ToSchema)]
pub(crate) struct Component {
    /// The index of its first word, in decimal.
    first_index: String,
    /// The number of its words, in decimal.
    size: String,
    /// The pivot columns, from 0. Empty if the words do not share them, which only a combined code allows.
    pivots: Vec<usize>,
    kind: ComponentKind,
}

/// At most `limit` components from `start`, as many as a page takes.
pub(crate) fn page(
    task: &mut Task,
    code: &Code,
    start: usize,
    limit: usize,
) -> Result<Vec<Component>, Problem> {
    let most_bytes = 2 * code.size().most_digits() + 8 * code.id().l + 96;
    let length = page_length(task, limit.min(code.component_count() - start), most_bytes)?;
    let show = |code::Component { first_index, size, kind, pivots }| Component {
        first_index: first_index.to_string(),
        size: size.to_string(),
        pivots,
        kind: ComponentKind(kind.name()),
    };
    Ok(code.components(start).take(length).map(show).collect())
}
