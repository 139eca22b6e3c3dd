//! A code is a tree of parts. Each maps an index to a word, and a received subspace to a guess.
//!
//! Three facts make the guesses right; `docs/combined.md` derives them. Dropping columns never adds
//! distance. Orthogonal complements keep it. And two subspaces are at least as far apart as their
//! sets of pivots, or as their ranks on some columns and their dimensions beyond those ranks.

pub(super) mod charts;
pub(super) mod classes;
pub(super) mod complement;
pub(super) mod components;
mod contract;
pub(super) mod grassmannian;
pub(super) mod linkage;
mod points;
pub(super) mod sequence;
pub(super) mod stored;

pub use contract::{Component, ComponentKind};
pub(super) use contract::{Guess, Part};
