//! What a file of `routes/` gives to the router and to the OpenAPI document.

use axum::routing::MethodFilter;
use utoipa::openapi::HttpMethod;

use super::admission::Handler;

pub(super) struct Endpoint {
    pub(super) path: String,
    pub(super) method: MethodFilter,
    pub(super) handler: Handler,
    /// Gives a document of this operation alone. The service itself serves the committed file.
    #[cfg(test)]
    pub(super) describe: Option<fn() -> utoipa::openapi::OpenApi>,
}

impl Endpoint {
    /// A GET that the document leaves out.
    pub(super) fn undocumented(path: &str, handler: Handler) -> Self {
        Self {
            path: path.to_owned(),
            method: MethodFilter::GET,
            handler,
            #[cfg(test)]
            describe: None,
        }
    }

    /// `P` is what `#[utoipa::path]` made of the handler.
    pub(super) fn at<P: utoipa::Path>(handler: Handler) -> Self {
        let method = match P::methods()[..] {
            [HttpMethod::Get] => MethodFilter::GET,
            [HttpMethod::Post] => MethodFilter::POST,
            _ => unreachable!("an operation is either a GET or a POST"),
        };
        Self { method, ..Self::undocumented(&P::path(), handler) }
    }
}

/// The endpoint of a handler that has `#[utoipa::path]`.
macro_rules! operation {
    ($handler:ident) => {
        Endpoint {
            #[cfg(test)]
            describe: {
                #[derive(utoipa::OpenApi)]
                #[openapi(paths($handler))]
                struct Alone;
                Some(<Alone as utoipa::OpenApi>::openapi)
            },
            ..pastey::paste!(Endpoint::at::<[<__path_ $handler>]>($handler))
        }
    };
}
pub(super) use operation;
