//! Errors as RFC 9457 problems.

use std::fmt::{self, Display};
use std::io;

use axum::http::{HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde::Serialize;
use utoipa::ToSchema;

use crate::error::{Error, ErrorKind};
use crate::stream::Gap;

/// An error, as `application/problem+json` (RFC 9457).
#[derive(Debug, Serialize, ToSchema)]
pub(crate) struct Problem {
    /// The HTTP status.
    status: u16,
    /// The name of the status.
    title: &'static str,
    /// A stable name for the kind of error, such as `invalid_value` or `limit_exceeded`.
    code: &'static str,
    /// The value at fault and the rule it breaks.
    detail: String,
    /// A JSON pointer to the part of the body at fault, such as `/basis/2/5`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    pointer: Option<String>,
    /// The query parameter or the part of the code id at fault.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    parameter: Option<&'static str>,
    /// For a stream that is `undecodable`, the first 10,000 runs of bytes that were not recovered.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false, value_type = Option<Vec<StreamGap>>)]
    gaps: Option<Box<[StreamGap]>>,
}

/// Bytes of a stream that were not recovered.
#[derive(Debug, Serialize, ToSchema)]
pub(crate) struct StreamGap {
    /// The offset of the first.
    start: u64,
    /// The offset of the byte after the last. Absent if the stream's end never came.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    end: Option<u64>,
}

impl From<&Gap> for StreamGap {
    fn from(gap: &Gap) -> Self {
        Self { start: gap.start, end: gap.end }
    }
}

impl Problem {
    #[cold]
    pub(super) fn new(status: StatusCode, code: &'static str, detail: String) -> Self {
        let title = status.canonical_reason().unwrap_or_default();
        Self { status: status.as_u16(), title, code, detail, pointer: None, parameter: None, gaps: None }
    }

    pub(super) fn unprocessable(code: &'static str, detail: String) -> Self {
        Self::new(StatusCode::UNPROCESSABLE_ENTITY, code, detail)
    }

    pub(super) fn value(detail: String) -> Self {
        Self::unprocessable("invalid_value", detail)
    }

    pub(super) fn shape(detail: String) -> Self {
        Self::unprocessable("invalid_shape", detail)
    }

    /// `what` passes the limit that the setting `name` holds.
    pub(super) fn limit(what: impl Display, name: &str, limit: usize) -> Self {
        Self::unprocessable("limit_exceeded", format!("{what} is above the limit {name} = {limit}"))
    }

    #[cold]
    pub(super) fn missing(member: &str) -> Self {
        Self::unprocessable("missing_member", format!("the member {member} is required"))
    }

    pub(super) fn not_json(why: impl Display) -> Self {
        Self::new(StatusCode::BAD_REQUEST, "invalid_json", format!("the body is not JSON: {why}"))
    }

    pub(super) fn code(&self) -> &'static str {
        self.code
    }

    pub(super) fn has_code(&self, code: &str) -> bool {
        self.code == code
    }

    pub(super) fn detail(&self) -> &str {
        &self.detail
    }

    pub(super) fn overloaded(full: &str) -> Self {
        Self::new(StatusCode::SERVICE_UNAVAILABLE, "overloaded", format!("{full}; try again shortly"))
    }

    pub(super) fn internal() -> Self {
        Self::new(
            StatusCode::INTERNAL_SERVER_ERROR,
            "internal",
            "the request met a fault in the service".into(),
        )
    }

    /// Places the problem inside a member or an item of the body.
    #[cold]
    pub(super) fn within(mut self, segment: impl Display) -> Self {
        let segment = segment.to_string().replace('~', "~0").replace('/', "~1");
        self.pointer = Some(format!("/{segment}{}", self.pointer.unwrap_or_default()));
        self.parameter = None;
        self
    }

    /// For a parameter that came in the body: points to its member, which `spelled` names.
    pub(super) fn in_body(self, spelled: impl FnOnce(&'static str) -> &'static str) -> Self {
        match self.parameter {
            Some(parameter) => self.within(spelled(parameter)),
            None => self,
        }
    }

    /// For a member that came in a query or a path: names the parameter, which is one of `known`.
    pub(super) fn in_parameters(self, known: &[&'static str]) -> Self {
        let member = self.pointer.as_deref().and_then(|pointer| pointer.split('/').nth(1));
        Self { parameter: known.iter().copied().find(|&name| Some(name) == member), pointer: None, ..self }
    }

    pub(super) fn about(self, parameter: &'static str) -> Self {
        Self { parameter: Some(parameter), ..self }
    }

    pub(super) fn with_hint(self, hint: &str) -> Self {
        Self { detail: format!("{}; {hint}", self.detail), ..self }
    }

    pub(super) fn with_gaps(self, gaps: &[Gap]) -> Self {
        Self { gaps: Some(gaps.iter().map(StreamGap::from).collect()), ..self }
    }

    pub(super) fn with_status(self, status: StatusCode) -> Self {
        Self::new(status, self.code, self.detail)
    }
}

/// The values of an array's items, or the first problem, placed within its item.
pub(super) fn collect_items<T>(
    results: impl IntoIterator<Item = Result<T, Problem>>,
) -> Result<Vec<T>, Problem> {
    results.into_iter().enumerate().map(|(at, result)| result.map_err(|problem| problem.within(at))).collect()
}

impl From<Error> for Problem {
    fn from(error: Error) -> Self {
        let code = match error.kind {
            ErrorKind::InvalidValue => "invalid_value",
            ErrorKind::InvalidId => "invalid_id",
            ErrorKind::InvalidShape => "invalid_shape",
            ErrorKind::IndexOutOfRange => "index_out_of_range",
            ErrorKind::MessageTooLong => "message_too_long",
            ErrorKind::UnsupportedField => "unsupported_field",
            ErrorKind::LimitExceeded => "limit_exceeded",
            ErrorKind::MissingValue => "missing_member",
        };
        Self { parameter: error.parameter, ..Self::unprocessable(code, error.detail) }
    }
}

impl Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.detail)
    }
}

impl std::error::Error for Problem {}

/// Carries a problem out of a reader or a writer.
impl From<Problem> for io::Error {
    fn from(problem: Problem) -> Self {
        Self::other(problem)
    }
}

/// The problem that it carries, or else what a stream's filter found wrong with its input.
impl From<io::Error> for Problem {
    fn from(error: io::Error) -> Self {
        error.downcast().unwrap_or_else(|error| match error.kind() {
            io::ErrorKind::InvalidData => Self::value(error.to_string()),
            _ => Self::internal(),
        })
    }
}

impl IntoResponse for Problem {
    fn into_response(self) -> Response {
        let status = StatusCode::from_u16(self.status).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR);
        let headers = [(header::CONTENT_TYPE, "application/problem+json; charset=utf-8")];
        let mut response = (status, headers, super::answer::to_json(&self)).into_response();
        response.headers_mut().extend(match self.code {
            "overloaded" => Some((header::RETRY_AFTER, HeaderValue::from_static("1"))),
            "unsupported_encoding" => Some((header::ACCEPT_ENCODING, HeaderValue::from_static("gzip"))),
            _ => None,
        });
        response
    }
}
