//! The OpenAPI document: current, true, and in the subset that client generators can use.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::support::{Api, from_base64, in_repository, text};

fn operations(document: &Value) -> impl Iterator<Item = (&String, &String, &Value)> {
    let paths = document["paths"].as_object().unwrap().iter();
    paths.flat_map(|(path, item)| {
        item.as_object().unwrap().iter().map(move |(method, operation)| (path, method, operation))
    })
}

/// The operations under `/v1` in the manual's table of routes, such as `GET /v1/codes/{code}`.
fn routes_in_the_manual() -> BTreeSet<String> {
    let manual = std::fs::read_to_string(in_repository("docs/api.md")).unwrap();
    let first_cells = manual.lines().filter_map(|line| line.strip_prefix("| `")?.split(['`', '?']).next());
    let routes = first_cells.filter(|cell| cell.starts_with("GET ") || cell.starts_with("POST "));
    routes
        .map(|route| route.replace(" C", " /v1/codes/{code}"))
        .filter(|route| route.contains(" /v1/"))
        .collect()
}

#[test]
fn the_served_document_has_this_version_and_the_routes_of_the_manual() {
    let document = Api::new().get("/openapi.json").ok();
    assert_eq!(document["info"]["version"], env!("CARGO_PKG_VERSION"));
    let documented = operations(&document).filter(|(path, ..)| path.starts_with("/v1/"));
    let documented = documented.map(|(path, method, _)| format!("{} {path}", method.to_uppercase()));
    assert_eq!(BTreeSet::from_iter(documented), routes_in_the_manual());
}

#[test]
fn every_operation_has_a_true_example() {
    let api = Api::new();
    let document = api.get("/openapi.json").ok();
    for (path, method, operation) in operations(&document) {
        let mut url = format!("{path}?");
        for parameter in operation["parameters"].as_array().into_iter().flatten() {
            let (name, example) =
                (text(&parameter["name"]), parameter["example"].to_string().replace('"', ""));
            match text(&parameter["in"]) {
                "path" => url = url.replace(&format!("{{{name}}}"), &example),
                _ if example == "null" => panic!("{path} has no example of {name}"),
                _ => url += &format!("{name}={example}&"),
            }
        }
        let example = |part: &Value| part["content"]["application/json"]["example"].clone();
        let bytes = |part: &Value| {
            part["content"]["application/octet-stream"].get("x-example-base64").map(from_base64)
        };
        let request = &operation["requestBody"];
        let body = bytes(request).unwrap_or_else(|| example(request).to_string().into());
        let reply = api.send(&method.to_uppercase(), &url, &[], body);
        let (response, id) = (&operation["responses"]["200"], text(&operation["operationId"]));
        match (bytes(response), response["content"].get("text/plain")) {
            (Some(bytes), _) => assert_eq!(reply.body, bytes, "{id}"),
            (_, Some(file)) => assert_eq!(String::from_utf8(reply.body).unwrap(), file["example"], "{id}"),
            _ => assert_eq!(reply.ok(), example(response), "{id}"),
        }
    }
    assert!(operations(&document).count() >= 21);
}

#[test]
fn schemas_avoid_what_breaks_generators() {
    fn check(value: &Value) {
        if let Some(object) = value.as_object() {
            for keyword in ["oneOf", "anyOf", "allOf", "prefixItems", "additionalProperties"] {
                assert!(!object.contains_key(keyword), "{value}");
            }
            assert!(
                !value["type"].is_array() && (value["type"] != "object" || value["properties"].is_object()),
                "{value}"
            );
        }
        value
            .as_object()
            .into_iter()
            .flat_map(|object| object.values())
            .chain(value.as_array().into_iter().flatten())
            .for_each(check);
    }
    let document = Api::new().get("/openapi.json").ok();
    assert_eq!(document["openapi"], "3.1.0");
    check(&document);
}
