//! Codewords by index, one at a time or in pages.

use axum::http::StatusCode;
use serde::Serialize;
use utoipa::ToSchema;

use super::CodePath;
use crate::error::ErrorKind;
use crate::http::Settings;
use crate::http::answer::{Answer, FOR_A_DAY, Rows};
use crate::http::call::{Call, Reply, Task};
use crate::http::input::Query;
use crate::http::problem::Problem;
use crate::{Code, Index, work};

/// A word of a code.
#[derive(Serialize, ToSchema)]
pub(super) struct Codeword {
    /// Its place in the code, from 0, in decimal.
    index: String,
    /// The component that holds it, from 0.
    component: usize,
    /// l rows of n symbols, in reduced row echelon form.
    #[schema(value_type = Vec<Vec<u16>>)]
    basis: Rows,
}

impl From<crate::Codeword> for Codeword {
    fn from(word: crate::Codeword) -> Self {
        Self { index: word.index.to_string(), component: word.component, basis: Rows(word.basis) }
    }
}

/// Some codewords in order.
#[derive(Serialize, ToSchema)]
struct CodewordPage {
    codewords: Vec<Codeword>,
    /// The `start` of the following page; absent on the last.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    next: Option<String>,
}

/// An upper bound on the JSON of one codeword.
pub(in crate::http) fn most_word_bytes(code: &Code) -> usize {
    Rows::most_bytes(code.id().field.order, code.id().l, code.id().n()) + code.size().most_digits() + 64
}

/// Get a codeword
///
/// An index too long for a URL goes in the body of `encode_message`.
#[utoipa::path(get, path = "/v1/codes/{code}/codewords/{index}", tag = "codes",
    params(CodePath, ("index" = String, Path, pattern = "^[0-9]+$", description = "From 0 to size − 1, in decimal.")),
    responses((status = 200, description = "The codeword", body = Codeword)))]
pub(super) async fn get_codeword(call: Call) -> Reply {
    let (id, index) = (call.code()?, call.path("index")?.to_owned());
    call.compute_word(id, move |_, code, _| {
        let index = code.parse_index(&index).map_err(|error| match error.kind {
            ErrorKind::IndexOutOfRange => Problem::from(error).with_status(StatusCode::NOT_FOUND),
            _ => error.into(),
        })?;
        Ok(Answer::json(&Codeword::from(code.encode(&index)?)).cached(FOR_A_DAY))
    })
    .await
}

/// List codewords
///
/// A page may be cut short to bound its size; follow `next`.
#[utoipa::path(get, path = "/v1/codes/{code}/codewords", tag = "codes",
    params(CodePath,
        ("start" = Option<String>, Query, pattern = "^[0-9]*$", description = "The first index, in decimal; 0 by default."),
        ("limit" = Option<u32>, Query, minimum = 1, description = "The most codewords to give; 100 by default.")),
    responses((status = 200, description = "A page of codewords", body = CodewordPage)))]
pub(super) async fn list_codewords(call: Call) -> Reply {
    let (id, query) = call.code_and_query(&["start", "limit"])?;
    let limit = read_limit(&query, call.settings())?;
    call.compute(move |task, _| {
        let code = task.code(&id);
        let start = code
            .parse_index(query.text("start").unwrap_or("0"))
            .map_err(|error| Problem::from(error).about("start"))?;
        let length = page_length(task, limit, most_word_bytes(&code))?;
        let following = |index: &Index| Some(index.successor()).filter(|next| next < code.size());
        let mut indices: Vec<Index> =
            std::iter::successors(Some(start), following).take(length + 1).collect();
        let next = indices.get(length).map(Index::to_string);
        indices.truncate(length);
        let codewords: Result<_, _> =
            work::map(indices, |index| code.encode(&index).map(Codeword::from)).into_iter().collect();
        Ok(Answer::json(&CodewordPage { codewords: codewords?, next }).cached(FOR_A_DAY))
    })
    .await
}

pub(super) fn read_limit(query: &Query, settings: &Settings) -> Result<usize, Problem> {
    Ok(query.positive("limit", ("max_page", settings.max_page))?.unwrap_or(settings.max_page.min(100)))
}

/// How many items of at most `item_bytes` a page takes: one at least. Reserves their memory.
pub(super) fn page_length(task: &mut Task, limit: usize, item_bytes: usize) -> Result<usize, Problem> {
    let length = limit.min(task.settings().max_page_bytes / item_bytes).max(1);
    task.reserve(3 * length * item_bytes).map(|()| length)
}
