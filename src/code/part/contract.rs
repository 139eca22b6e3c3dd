//! What every part offers.

use dashu_int::UBig;

use crate::code::index::Index;
use crate::code::runs::{Runs, runs};
use crate::field::Field;
use crate::gabidulin::Family;
use crate::linalg::{Matrix, Subspace};

/// Numbered subspaces of one dimension at distance 2δ or more, in one or more components.
pub(in crate::code) trait Part: Send + Sync {
    /// The number of words.
    fn size(&self) -> &UBig;

    fn component_count(&self) -> usize {
        1
    }

    /// The components from the valid number `start` on.
    fn components_from(&self, start: usize) -> ComponentList<'_>;

    /// For an index below the size: its component, and its basis in reduced row echelon form.
    fn word(&self, family: &Family, index: &UBig) -> (usize, Matrix);

    /// The word within δ − 1 of `received` if there is one. Otherwise any of its words, or `None`.
    fn guess(&self, family: &Family, received: &Subspace) -> Option<Guess>;

    /// Bytes held. They do not change once the code is built.
    fn footprint(&self) -> usize;
}

/// A word that may be the answer.
pub(in crate::code) struct Guess {
    pub(in crate::code) index: UBig,
    pub(in crate::code) component: usize,
    /// In reduced row echelon form.
    pub(in crate::code) basis: Matrix,
    pub(in crate::code) pivots: Runs,
    /// The polynomial, if the word is one lifted Gabidulin word.
    pub(in crate::code) message: Option<Matrix>,
}

impl Guess {
    /// A word of component 0, from its reduced basis.
    pub(super) fn reduced(index: UBig, basis: Matrix, pivots: Runs) -> Self {
        Self { index, component: 0, basis, pivots, message: None }
    }

    /// A word of component 0, from any rows that span it.
    pub(super) fn spanned(field: &Field, index: UBig, rows: Matrix) -> Self {
        let word = Subspace::span(field, rows);
        Self::reduced(index, word.basis().clone(), runs(word.pivots().iter().copied()))
    }
}

/// The basis in reduced row echelon form of the span of `rows`.
pub(super) fn reduce(field: &Field, rows: Matrix) -> Matrix {
    Subspace::span(field, rows).basis().clone()
}

/// The bytes that a number holds, with its room to grow.
pub(super) fn bytes_of(number: &UBig) -> usize {
    size_of::<UBig>() + size_of_val(number.as_words()) * 5 / 4
}

/// Codewords that are made in one way, and have consecutive indices.
/// [`Code::components`](crate::Code::components) has an example.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Component {
    /// The index of its first word.
    pub first_index: Index,
    /// The number of its words.
    pub size: Index,
    /// How they are made.
    pub kind: ComponentKind,
    /// Their pivot columns, from 0. Empty for the kinds whose words do not share them.
    pub pivots: Vec<usize>,
}

pub(in crate::code) type ComponentList<'a> = Box<dyn Iterator<Item = Component> + 'a>;

impl Component {
    /// The components of a part that is one component.
    pub(super) fn only(kind: ComponentKind, size: &UBig) -> ComponentList<'static> {
        let (first_index, size) = (Index(UBig::ZERO), Index(size.clone()));
        Box::new(std::iter::once(Self { first_index, size, kind, pivots: Vec::new() }))
    }
}

/// How a component's words are made. Only the first three have words that share their pivots.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ComponentKind {
    /// Unit rows around every word of a Gabidulin code.
    Lifted,
    /// Unit rows around the Gabidulin words that fit a Ferrers diagram.
    Ferrers,
    /// One word.
    Single,
    /// The words of a shorter code, each beside every word of a Gabidulin code.
    Linkage,
    /// A lifted code on other columns, with squares of low rank.
    Chart,
    /// Words whose halves are matched by class.
    Classes,
    /// Words from a data file.
    Stored,
    /// The orthogonal complements of a code's words.
    Complement,
    /// All subspaces of the dimension.
    Grassmannian,
}

impl ComponentKind {
    #[cfg(any(test, feature = "server"))]
    pub(crate) const ALL: [Self; 9] = [
        Self::Lifted,
        Self::Ferrers,
        Self::Single,
        Self::Linkage,
        Self::Chart,
        Self::Classes,
        Self::Stored,
        Self::Complement,
        Self::Grassmannian,
    ];

    /// Its name in the HTTP API.
    pub fn name(self) -> &'static str {
        match self {
            Self::Lifted => "lifted",
            Self::Ferrers => "ferrers",
            Self::Single => "single",
            Self::Linkage => "linkage",
            Self::Chart => "chart",
            Self::Classes => "classes",
            Self::Stored => "stored",
            Self::Complement => "complement",
            Self::Grassmannian => "grassmannian",
        }
    }
}
