//! A data file, read. After the comments, its lines are:
//!
//! - `lifted`, if the lifted code comes before the listed words;
//! - `g` and the rows of a matrix g, unless that is the identity;
//! - the rows of each base word, followed by `x73` if it stands for itself times g⁰ … g⁷².

use dashu_int::UBig;

use crate::code::part::points::{Vector, data_lines, parse_vectors};

#[derive(Default)]
pub(super) struct Listing {
    pub(super) follows_lifted: bool,
    pub(super) generator: Option<Vec<Vector>>,
    pub(super) orbits: Vec<Orbit>,
    /// The words in all orbits.
    pub(super) size: UBig,
}

/// The images of one word under the powers of g.
pub(super) struct Orbit {
    pub(super) base: Vec<Vector>,
    pub(super) length: usize,
    pub(super) first_index: usize,
}

impl Listing {
    pub(super) fn parse(text: &str) -> Self {
        let (mut listing, mut size) = (Self::default(), 0);
        for line in data_lines(text) {
            if line == "lifted" {
                listing.follows_lifted = true;
            } else if let Some(rows) = line.strip_prefix('g') {
                listing.generator = Some(parse_vectors(rows));
            } else {
                let (rows, length) = line.split_once('x').unwrap_or((line, "1"));
                let length = length.parse().expect("the tests read every data file");
                listing.orbits.push(Orbit { base: parse_vectors(rows), length, first_index: size });
                size += length;
            }
        }
        Self { size: size.into(), ..listing }
    }

    pub(super) fn footprint(&self) -> usize {
        self.orbits.iter().map(|orbit| size_of::<Orbit>() + size_of_val(&orbit.base[..])).sum()
    }
}
