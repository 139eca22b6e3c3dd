//! A code's components, in pages: a multilevel code can have 184,756.

use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use crate::http::admission::{Call, CodePath, Reply};
use crate::http::answer::{Answer, FOR_A_DAY};
use crate::http::bodies::component::{self, Component};
use crate::http::bodies::page::page_limit;
use crate::http::endpoint::{Endpoint, operation};
use crate::http::input::Whole;

pub(super) fn endpoints() -> Vec<Endpoint> {
    vec![operation!(list_components)]
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct ComponentRange {
    /// The number of the first component; 0 by default.
    #[param(value_type = Option<u32>)]
    start: Option<Whole>,
    /// The most components to give; 100 by default.
    #[param(value_type = Option<u32>, minimum = 1)]
    limit: Option<Whole>,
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
#[utoipa::path(get, path = "/v1/codes/{code}/components", tag = "codes", params(CodePath, ComponentRange),
    responses((status = 200, description = "A page of components", body = ComponentPage)))]
fn list_components(call: &Call) -> Reply {
    let (id, ComponentRange { start, limit }) = call.code_and_query()?;
    let (start, limit) = (start.map_or(0, Whole::count), page_limit(limit, call.settings())?);
    call.compute(move |task, _| {
        let code = task.code(&id);
        code.check_component("start", start)?;
        let components = component::page(task, &code, start, limit)?;
        let next = Some(start + components.len()).filter(|&next| next < code.component_count());
        Ok(Answer::json(&ComponentPage { components, next }).cached(FOR_A_DAY))
    })
}
