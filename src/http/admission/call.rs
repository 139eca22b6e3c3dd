//! What a handler sees of a request, and what it gives back: an answer, or a job on the body.

use std::sync::Arc;

use axum::extract::{FromRequestParts, RawPathParams};
use axum::http::request::Parts;
use axum::http::{HeaderMap, Method, Uri};
use futures_util::FutureExt;
use serde::de::DeserializeOwned;
use utoipa::IntoParams;

use super::service::Service;
use super::sizes::{check_limits, most_word_bytes};
use super::task::Task;
use crate::code::{Code, CodeId};
use crate::http::answer::Answer;
use crate::http::cache::Slot;
use crate::http::input::parameters;
use crate::http::problem::Problem;
use crate::http::settings::Settings;

/// Checks all but the body. It runs on an async thread, so it must be quick.
pub(crate) type Handler = fn(&Call) -> Reply;

pub(crate) type Reply = Result<Plan, Problem>;

pub(crate) enum Plan {
    Answer(Answer),
    Job(Job),
}

/// Work on a request's body, under the limits on memory, threads and time.
pub(crate) struct Job {
    /// The job's code, if it is small and already built.
    pub(super) ready: Option<Arc<Slot>>,
    pub(super) run: Box<Run>,
}

type Run = dyn FnOnce(&mut Task, Vec<u8>) -> Result<Answer, Problem> + Send;

impl From<Answer> for Plan {
    fn from(answer: Answer) -> Self {
        Self::Answer(answer)
    }
}

/// A request without its body.
pub(crate) struct Call<'a> {
    service: &'a Service,
    parts: &'a Parts,
    path: Option<RawPathParams>,
}

/// The path of every route under a code.
#[derive(IntoParams)]
#[into_params(parameter_in = Path)]
pub(crate) struct CodePath<'a> {
    /// A code id: `q2-l8-m16-k4`, then optionally `-h0.1` or a construction, and `-p283` for a field polynomial.
    code: &'a str,
}

impl<'a> Call<'a> {
    pub(super) fn new(service: &'a Service, parts: &'a mut Parts) -> Self {
        // The router has found them already, so there is nothing to wait for.
        let path = RawPathParams::from_request_parts(parts, &()).now_or_never().and_then(Result::ok);
        Self { service, parts, path }
    }

    pub(crate) fn service(&self) -> &Service {
        self.service
    }

    pub(crate) fn method(&self) -> &Method {
        &self.parts.method
    }

    pub(crate) fn uri(&self) -> &Uri {
        &self.parts.uri
    }

    pub(crate) fn settings(&self) -> &Settings {
        &self.service.settings
    }

    pub(crate) fn headers(&self) -> &HeaderMap {
        &self.parts.headers
    }

    /// The parameters of the path that `T` names.
    pub(crate) fn path<T: DeserializeOwned>(&self) -> Result<T, Problem> {
        let segments = self.segments()?;
        parameters::path(|name| segment(segments, name))
    }

    /// The query, which may hold only the members of `T`.
    pub(crate) fn query<T: DeserializeOwned>(&self) -> Result<T, Problem> {
        parameters::query(self.parts.uri.query().unwrap_or_default())
    }

    /// Refuses any query.
    pub(crate) fn no_query(&self) -> Result<(), Problem> {
        self.parts.uri.query().map_or(Ok(()), parameters::no_query)
    }

    /// The code in the path, and the query.
    pub(crate) fn code_and_query<T: DeserializeOwned>(&self) -> Result<(CodeId, T), Problem> {
        Ok((self.code_in_path()?, self.query()?))
    }

    /// The code in the path of a route that takes no query.
    pub(crate) fn code(&self) -> Result<CodeId, Problem> {
        let id = self.code_in_path()?;
        self.no_query().map(|()| id)
    }

    fn code_in_path(&self) -> Result<CodeId, Problem> {
        let path = CodePath { code: segment(self.segments()?, "code").unwrap_or_default() };
        let id = path.code.parse()?;
        check_limits(&id, self.settings()).map(|()| id)
    }

    fn segments(&self) -> Result<&RawPathParams, Problem> {
        self.path.as_ref().ok_or_else(|| Problem::value("the path must be UTF-8 once unescaped".into()))
    }

    /// Has the body read, and `job` run on it in the compute pool.
    pub(crate) fn compute(
        &self,
        job: impl FnOnce(&mut Task, Vec<u8>) -> Result<Answer, Problem> + Send + 'static,
    ) -> Reply {
        Ok(Plan::Job(Job { ready: None, run: Box::new(job) }))
    }

    /// [`Self::compute`] for a job on one word of a code. For a small code that is already built,
    /// the work is less than handing it to another thread would be.
    pub(crate) fn compute_word(
        &self,
        id: CodeId,
        job: impl FnOnce(&mut Task, &Code, Vec<u8>) -> Result<Answer, Problem> + Send + 'static,
    ) -> Reply {
        let small = match id.field.order {
            2 => id.l <= 64 && id.m <= 128,
            q => id.m <= 16 && (q == 256 || id.field.polynomial.is_none()),
        };
        let ready = small.then(|| self.service.cache.built(&id)).flatten();
        let with_code = move |task: &mut Task, body| {
            let code = task.code(&id);
            task.reserve(2 * most_word_bytes(&code))?;
            job(task, &code, body)
        };
        Ok(Plan::Job(Job { ready, run: Box::new(with_code) }))
    }
}

fn segment<'a>(segments: &'a RawPathParams, name: &str) -> Option<&'a str> {
    segments.iter().find(|(key, _)| *key == name).map(|(_, value)| value)
}
