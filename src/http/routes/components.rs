//! A code's components, in pages: a multilevel code can have 184,756.

use serde::Serialize;
use utoipa::ToSchema;

use super::CodePath;
use super::codewords::{page_length, read_limit};
use crate::http::answer::{Answer, FOR_A_DAY};
use crate::http::call::{Call, Reply, Task};
use crate::http::problem::Problem;
use crate::{Code, Index};

/// Codewords with the same pivot columns, and consecutive indices.
#[derive(Serialize, ToSchema)]
pub(super) struct Component {
    /// The index of its first word, in decimal.
    first_index: String,
    /// The number of its words, in decimal.
    size: String,
    /// The pivot columns, from 0.
    pivots: Vec<usize>,
}

/// Some components in order.
#[derive(Serialize, ToSchema)]
struct ComponentPage {
    components: Vec<Component>,
    /// The `start` of the following page; absent on the last.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    next: Option<usize>,
}

/// List components
///
/// A page may be cut short to bound its size.
#[utoipa::path(get, path = "/v1/codes/{code}/components", tag = "codes",
    params(CodePath,
        ("start" = Option<u32>, Query, description = "The number of the first component; 0 by default."),
        ("limit" = Option<u32>, Query, minimum = 1, description = "The most components to give; 100 by default.")),
    responses((status = 200, description = "A page of components", body = ComponentPage)))]
pub(super) async fn list_components(call: Call) -> Reply {
    let (id, query) = call.code_and_query(&["start", "limit"])?;
    let (start, limit) = (query.count("start")?.unwrap_or(0), read_limit(&query, call.settings())?);
    call.compute(move |task, _| {
        let code = task.code(&id);
        code.check_component("start", start)?;
        let components = page(task, &code, start, limit)?;
        let next = Some(start + components.len()).filter(|&next| next < code.component_count());
        Ok(Answer::json(&ComponentPage { components, next }).cached(FOR_A_DAY))
    })
    .await
}

pub(super) fn page(
    task: &mut Task,
    code: &Code,
    start: usize,
    limit: usize,
) -> Result<Vec<Component>, Problem> {
    let most_bytes = 2 * code.size().most_digits() + 8 * code.id().l + 64;
    let length = page_length(task, limit.min(code.component_count() - start), most_bytes)?;
    let show = |(first, size, pivots): (Index, Index, _)| Component {
        first_index: first.to_string(),
        size: size.to_string(),
        pivots,
    };
    Ok(code.components(start).take(length).map(show).collect())
}
