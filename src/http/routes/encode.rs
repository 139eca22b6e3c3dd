//! From messages to codewords.

use utoipa::ToSchema;

use super::codewords::{Codeword, most_word_bytes};
use super::{CodePath, batch};
use crate::Code;
use crate::http::answer::Answer;
use crate::http::call::{Call, Reply};
use crate::http::input::decode_text;
use crate::http::input::json::{Object, Value};
use crate::http::input::matrix::Shape;
use crate::http::problem::Problem;

const FORMS: [&str; 4] = ["index", "text", "base64", "coefficients"];

/// What to send: exactly one member.
#[derive(ToSchema)]
#[expect(dead_code, reason = "describes the body; `encode` reads it")]
struct Message {
    /// From 0 to size − 1, in decimal.
    #[schema(nullable = false, pattern = "^[0-9]+$")]
    index: Option<String>,
    /// At most `max_message_bytes` of UTF-8.
    #[schema(nullable = false)]
    text: Option<String>,
    /// At most `max_message_bytes` of any bytes.
    #[schema(nullable = false)]
    base64: Option<String>,
    /// A word of component 0, as k rows of m symbols: f_0 … f_{k−1}.
    #[schema(nullable = false)]
    coefficients: Option<Vec<Vec<u16>>>,
}

/// Messages to encode with one code.
#[derive(ToSchema)]
#[expect(dead_code, reason = "describes the body; `batch::answer` reads it")]
struct MessageBatch {
    messages: Vec<Message>,
}

/// A codeword for each message, in order.
#[derive(ToSchema)]
#[expect(dead_code, reason = "describes the answer; `batch::answer` writes it")]
struct CodewordBatch {
    codewords: Vec<Codeword>,
}

/// Encode a message
#[utoipa::path(post, path = "/v1/codes/{code}/encode", tag = "coding", params(CodePath), request_body = Message,
    responses((status = 200, description = "The codeword", body = Codeword)))]
pub(super) async fn encode_message(call: Call) -> Reply {
    let id = call.code()?;
    call.compute_word(id, |_, code, body| {
        Ok(Answer::json(&encode(code, Object::parse(&decode_text(body)?)?)?))
    })
    .await
}

/// Encode many messages
///
/// A malformed message fails the whole request, and the problem's `pointer` names it.
#[utoipa::path(post, path = "/v1/codes/{code}/encode/batch", tag = "coding", params(CodePath), request_body = MessageBatch,
    responses((status = 200, description = "The codewords", body = CodewordBatch)))]
pub(super) async fn encode_batch(call: Call) -> Reply {
    let id = call.code()?;
    call.compute(move |task, body| {
        let (code, text) = (task.code(&id), decode_text(body)?);
        let body = Object::parse(&text)?.only(&["messages"])?;
        batch::answer(task, &body, ["messages", "codewords"], most_word_bytes(&code), |message| {
            encode(&code, message)
        })
    })
    .await
}

fn encode(code: &Code, message: Object<'_>) -> Result<Codeword, Problem> {
    let message = message.only(&FORMS)?;
    let Some(form) = message.one_of(&FORMS)? else {
        return Err(Problem::unprocessable(
            "missing_member",
            format!("a message needs one of {}", FORMS.join(", ")),
        ));
    };
    let index = message.required(form, |value| match form {
        "index" => Ok(code.parse_index(&value.digits()?)?),
        "text" => Ok(code.index_of(value.string()?.as_bytes())?),
        "base64" => Ok(code.index_of(&value.base64()?)?),
        _ => read_coefficients(code, value),
    })?;
    Ok(code.encode(&index)?.into())
}

fn read_coefficients(code: &Code, value: Value<'_>) -> Result<crate::Index, Problem> {
    let id = code.id();
    let wrong_count = |rows: usize| Problem::shape(format!("coefficients has {rows} rows, but k = {}", id.k));
    let shape = Shape { order: id.field.order, columns: id.m, columns_name: "m", max_rows: id.k };
    match value.matrix(shape) {
        Ok(matrix) if matrix.rows() == id.k => Ok(code.index_of_coefficients(&matrix)),
        Ok(matrix) => Err(wrong_count(matrix.rows())),
        Err(problem) if problem.is_limit() => Err(wrong_count(value.row_lengths().count())),
        Err(problem) => Err(problem),
    }
}
