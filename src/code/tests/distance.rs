//! Minimum distances, exhaustively: a code has distance 2δ or more exactly when no subspace of
//! dimension k lies in two of its words.

use std::ops::Range;

use super::{charts, code, small_size, subspaces};
use crate::code::part::stored::Stored;
use crate::code::{Code, ComponentKind, Index};
use crate::linalg::{Matrix, Subspace};

/// Each k-dimensional subspace of each word, as the digits of its reduced basis.
fn subspaces_within(code: &Code, words: impl Iterator<Item = Matrix>) -> Vec<u128> {
    let (q, l, k) = (code.field().order(), code.id.l, code.id.k);
    let choices: Vec<_> =
        subspaces(q, l).filter(|rows| rows.rows() == k).map(|rows| rows.to_rows()).collect();
    let mut rows = choices.concat();
    rows.sort();
    rows.dedup();
    let place = |row: &Vec<u16>| rows.binary_search(row).unwrap();
    let choices: Vec<Vec<usize>> = choices.iter().map(|choice| choice.iter().map(place).collect()).collect();
    let combinations = Matrix::from_fn(q, rows.len(), l, |row, column| rows[row][column]);
    let (vectors, mut keys) = (u128::from(q).pow(code.id.n() as u32), Vec::new());
    for word in words {
        // A product of two reduced matrices is reduced.
        let members = combinations.times(code.field(), &word);
        let numbers: Vec<u64> = (0..rows.len())
            .map(|row| {
                (0..code.id.n())
                    .fold(0, |sum, column| sum * u64::from(q) + u64::from(members.get(row, column)))
            })
            .collect();
        keys.extend(
            choices
                .iter()
                .map(|choice| choice.iter().fold(0, |key, &row| key * vectors + u128::from(numbers[row]))),
        );
    }
    keys
}

fn words(code: &Code, indices: Range<u64>) -> impl Iterator<Item = Matrix> {
    indices.map(|index| code.encode(&Index::from(index)).unwrap().basis)
}

/// How many times a subspace of dimension k lies in one more word.
fn repeats(code: &Code, words: impl Iterator<Item = Matrix>) -> usize {
    let mut keys = subspaces_within(code, words);
    let count = keys.len();
    keys.sort_unstable();
    keys.dedup();
    count - keys.len()
}

fn check_whole(code: &Code) {
    assert_eq!(repeats(code, words(code, 0..small_size(code))), 0, "{code:?}");
}

/// For codes too large to list, the words from `start` on. None may come near the lifted code, whose
/// subspaces of dimension k all have full rank on the first ℓ columns.
fn check_beyond_lifted(code: &Code, start: u64) {
    let is_far = |word: &Matrix| assert!(word.select_range(0..code.id.l).into_rank(code.field()) < code.id.k);
    assert_eq!(repeats(code, words(code, start..small_size(code)).inspect(is_far)), 0, "{code:?}");
}

fn first_index(code: &Code, component: usize) -> u64 {
    code.components(component).next().unwrap().first_index.to_string().parse().unwrap()
}

#[test]
fn one_word_too_near_is_noticed() {
    for code in ["q2-l4-m4-k3-combined", "q2-l4-m5-k2-combined", "q3-l3-m3-k2-combined"].map(code) {
        let (last, delta) = (small_size(&code) - 1, code.id.delta());
        // At distance 2δ − 2 from the last word.
        let near =
            code.channel(&words(&code, last..last + 1).next().unwrap(), delta - 1, delta - 1, 1).unwrap();
        let near = Subspace::span(code.field(), near).basis().clone();
        assert_eq!(repeats(&code, words(&code, last..last + 1).chain([near.clone()])), 1, "{code:?}");
        assert!(repeats(&code, words(&code, 0..last + 1).chain([near])) > 0, "{code:?}");
    }
}

#[test]
fn every_stored_code_keeps_its_distance() {
    let check = |&(q, shape): &(u32, crate::code::shape::Shape)| {
        let code = code(&format!("q{q}-l{}-m{}-k{}-combined", shape.l, shape.m, shape.k()));
        assert_eq!(code.components(0).last().unwrap().kind, ComponentKind::Stored, "{code:?}");
        check_whole(&code);
    };
    assert_eq!(Stored::all().inspect(check).count(), 14);
}

#[test]
fn every_kind_of_part_keeps_the_distance() {
    use ComponentKind::*;
    let kinds = [
        ("q2-l3-m9-k2", Linkage),
        ("q2-l3-m8-k1", Stored),
        ("q2-l4-m4-k3", Classes),
        ("q3-l3-m5-k2", Classes),
        ("q2-l4-m6-k3", Complement),
        ("q3-l3-m4-k2", Ferrers),
        ("q4-l2-m5-k1", Single),
        ("q3-l3-m3-k3", Grassmannian),
    ];
    for (shape, kind) in kinds {
        let code = code(&format!("{shape}-combined"));
        assert!(code.components(0).any(|component| component.kind == kind), "{code:?}");
        check_whole(&code);
    }
    ["q2-l4-m4-k3", "q2-l4-m5-k3"].map(charts).iter().for_each(check_whole);
}

#[test]
fn the_words_beyond_the_lifted_code_keep_the_distance_in_larger_codes() {
    let combined =
        ["q2-l5-m5-k4", "q3-l4-m4-k3", "q4-l3-m5-k2"].map(|shape| code(&format!("{shape}-combined")));
    for code in combined.into_iter().chain(["q2-l4-m6-k3", "q3-l4-m4-k3"].map(charts)) {
        check_beyond_lifted(&code, first_index(&code, 1));
    }
    // The last pairs of a layer with cosets for classes, and the tail.
    let cosets = code("q4-l4-m6-k3-combined");
    check_beyond_lifted(&cosets, small_size(&cosets) - 12_000);
}
