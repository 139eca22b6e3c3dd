//! The service as its users meet it.

mod binary;
mod coding;
mod combined;
mod commands;
mod connections;
mod errors;
mod fairness;
mod http2;
mod input;
mod layers;
mod limits;
mod manual;
mod openapi;
mod operation;
mod packets;
mod pipes;
mod process;
mod promise;
mod research;
mod settings;
mod stored;
mod support;
mod tools;
mod udp;
mod uploads;
mod workbench;
