//! The routes, a file for each resource. Their doc comments are the OpenAPI descriptions.

mod bounds;
mod channel;
mod check;
mod codes;
mod codewords;
mod components;
mod decode;
mod demo;
mod docs;
mod document;
mod encode;
mod export;
mod fields;
mod operations;
mod packets;
mod simulation;
mod subspaces;

use super::endpoint::Endpoint;

pub(super) fn all() -> Vec<Endpoint> {
    let resources = [
        bounds::endpoints(),
        channel::endpoints(),
        check::endpoints(),
        codes::endpoints(),
        codewords::endpoints(),
        components::endpoints(),
        decode::endpoints(),
        demo::endpoints(),
        docs::endpoints(),
        document::endpoints(),
        encode::endpoints(),
        export::endpoints(),
        fields::endpoints(),
        operations::endpoints(),
        packets::endpoints(),
        simulation::endpoints(),
        subspaces::endpoints(),
    ];
    resources.into_iter().flatten().collect()
}
