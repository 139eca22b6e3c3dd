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
mod gabidulin;
mod nearest;
mod operations;
mod packets;
mod simulation;
mod streams;
mod subspaces;
mod table;

use super::admission::Routes;

pub(super) fn all() -> Routes {
    Routes::default()
        .merge(bounds::routes())
        .merge(channel::routes())
        .merge(check::routes())
        .merge(codes::routes())
        .merge(codewords::routes())
        .merge(components::routes())
        .merge(decode::routes())
        .merge(demo::routes())
        .merge(docs::routes())
        .merge(document::routes())
        .merge(encode::routes())
        .merge(export::routes())
        .merge(fields::routes())
        .merge(gabidulin::routes())
        .merge(nearest::routes())
        .merge(operations::routes())
        .merge(packets::routes())
        .merge(simulation::routes())
        .merge(streams::routes())
        .merge(subspaces::routes())
        .merge(table::routes())
}
