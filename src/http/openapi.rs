//! The OpenAPI document: what utoipa derives, plus what all operations have in common.

use std::sync::LazyLock;

use serde_json::{Value, json};
use utoipa::OpenApi;

use super::answer::JSON;
use super::problem::{self, Problem};

#[derive(OpenApi)]
#[openapi(
    info(
        title = "subspace-codes",
        description = "Error control for random network coding. A message is sent as a subspace of GF(q)^n, relays mix \
            packets freely, and the receiver recovers it despite lost and corrupted packets.\n\nThe service is \
            stateless: a code id such as `q2-l8-m16-k4` spells out its code. Whatever can pass 2^53 is a decimal string.",
        license(name = "MIT OR Apache-2.0", identifier = "MIT OR Apache-2.0"),
    ),
    components(schemas(Problem)),
    tags(
        (name = "codes", description = "Construct codes and list their words"),
        (name = "coding", description = "Encode and decode single words"),
        (name = "packets", description = "Protect bytes as packets"),
        (name = "tools", description = "Judge a code"),
        (name = "operations", description = "Probes"),
    ),
)]
pub(super) struct Outline;

/// The errors of the API routes; the flag marks those that need a body.
const ERRORS: [(&str, &str, bool); 7] = [
    ("400", "The body is not JSON", true),
    ("404", "No such route or codeword", false),
    ("408", "The body came too slowly", true),
    ("413", "The body is too large", true),
    ("422", "A wrong value, id or shape, or a limit exceeded", false),
    ("500", "A fault in the service", false),
    ("503", "Overloaded (with Retry-After), or past the deadline", false),
];

static DOCUMENT: LazyLock<Value> = LazyLock::new(|| {
    let mut document = json!(super::routes::documented().into_openapi());
    // A test sends each example to the service, and compares the answer.
    let examples: Value =
        serde_json::from_str(include_str!("assets/examples.json")).expect("the examples are JSON");
    for (path, item) in document["paths"].as_object_mut().into_iter().flatten() {
        for (method, operation) in item.as_object_mut().into_iter().flatten() {
            if path.starts_with("/v1") {
                add_common_responses(operation, method == "post");
            }
            let example = &examples[operation["operationId"].as_str().unwrap_or_default()];
            add_example(operation, example);
        }
    }
    document
});

/// The document for a service under `prefix`.
pub(super) fn document(prefix: &str) -> String {
    let mut document = DOCUMENT.clone();
    if !prefix.is_empty() {
        document["servers"] = json!([{ "url": prefix }]);
    }
    format!("{document:#}\n")
}

fn add_common_responses(operation: &mut Value, has_body: bool) {
    let content = json!({ problem::MEDIA_TYPE: { "schema": { "$ref": "#/components/schemas/Problem" } } });
    for (status, description, _) in ERRORS.iter().filter(|(_, _, needs_body)| has_body || !needs_body) {
        operation["responses"][status] = json!({ "description": description, "content": content });
    }
    if !has_body {
        operation["responses"]["304"] = json!({ "description": "The ETag in If-None-Match still holds" });
    }
}

fn add_example(operation: &mut Value, example: &Value) {
    for parameter in operation.get_mut("parameters").and_then(Value::as_array_mut).into_iter().flatten() {
        if let Some(value) = parameter["name"].as_str().and_then(|name| example["parameters"].get(name)) {
            parameter["example"] = value.clone();
        }
    }
    if let Some(request) = example.get("request") {
        operation["requestBody"]["content"][JSON]["example"] = request.clone();
    }
    operation["responses"]["200"]["content"][JSON]["example"] = example["response"].clone();
}
