//! The limit on the nesting of brackets. serde_json has none for values that it only checks.

use crate::http::problem::Problem;

/// Brackets within a member of the body.
const MAX_DEPTH: usize = 128;

pub(super) fn check_depth(json: &str) -> Result<(), Problem> {
    if is_too_deep(json.as_bytes()) {
        return Err(Problem::limit("the nesting of brackets", "max_depth", MAX_DEPTH));
    }
    Ok(())
}

fn is_too_deep(text: &[u8]) -> bool {
    let limit = MAX_DEPTH + usize::from(text.trim_ascii_start().starts_with(b"{"));
    // Counting 64 bytes at a time, strings and all, clears nearly every body at no cost to speak of.
    // Setting bit 5 turns a square bracket into a curly one.
    let count =
        |run: &[u8; 64], curly: u8| run.iter().map(|byte| u8::from(byte | 32 == curly)).sum::<u8>() as usize;
    let (runs, tail) = text.as_chunks();
    let rough = runs.iter().try_fold(0, |depth, run| {
        let most = depth + count(run, b'{');
        (most <= limit).then(|| most.saturating_sub(count(run, b'}')))
    });
    if rough.is_some_and(|depth| depth + tail.len() <= limit) {
        return false;
    }
    let (mut depth, mut quoted, mut escaped) = (0usize, false, false);
    text.iter().any(|byte| {
        match byte {
            _ if escaped => escaped = false,
            b'\\' => escaped = true,
            b'"' => quoted = !quoted,
            b'[' | b'{' if !quoted => depth += 1,
            b']' | b'}' if !quoted => depth = depth.saturating_sub(1),
            _ => {}
        }
        depth > limit
    })
}
