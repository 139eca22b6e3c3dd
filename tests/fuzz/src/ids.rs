//! An id that parses has a canonical form that parses to the same code.

use subspace_codes::CodeId;

pub(crate) fn check(input: &[u8]) {
    let Ok(text) = str::from_utf8(input) else { return };
    for text in [text.to_owned(), format!("q9-l3-m7-k3{text}")] {
        if let Ok(id) = text.parse::<CodeId>() {
            assert_eq!(id.to_string().parse(), Ok(id));
        }
    }
}
