//! An id that parses has a canonical form that parses to the same code.
#![no_main]

use subspace_codes::CodeId;

libfuzzer_sys::fuzz_target!(|text: &str| {
    for text in [text.to_owned(), format!("q9-l3-m7-k3{text}")] {
        if let Ok(id) = text.parse::<CodeId>() {
            assert_eq!(id.to_string().parse(), Ok(id));
        }
    }
});
