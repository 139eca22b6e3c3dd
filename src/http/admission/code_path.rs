//! The code that a path names.

use std::sync::Arc;

use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use utoipa::IntoParams;

use super::service::Service;
use super::sizes::check_limits;
use crate::code::CodeId;
use crate::http::input::path_segments;
use crate::http::problem::Problem;

/// An extractor for the id in the path of every route under a code. It is within the operator's limits.
#[derive(IntoParams)]
#[into_params(names("code"), parameter_in = Path)]
pub(crate) struct CodePath(
    /// A code id: `q2-l8-m16-k4`, then optionally `-h0.1` or a construction, and `-p283` for a field polynomial.
    #[param(value_type = String)]
    pub(crate) CodeId,
);

impl FromRequestParts<Arc<Service>> for CodePath {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, service: &Arc<Service>) -> Result<Self, Problem> {
        let id = path_segments(parts).await?.get("code").unwrap_or_default().parse()?;
        check_limits(&id, &service.settings)?;
        Ok(Self(id))
    }
}
