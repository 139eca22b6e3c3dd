//! The service as its users meet it.

mod openapi;
mod support;
