//! The orthogonal complements of a code's words, which are as far apart as the words.

use std::sync::Arc;

use dashu_int::UBig;

use super::contract::{Component, ComponentKind, ComponentList, Guess, Part, reduce};
use crate::field::Field;
use crate::gabidulin::Family;
use crate::linalg::{Matrix, Subspace};

pub(in crate::code) struct Complement(pub(in crate::code) Arc<dyn Part>);

fn complement(field: &Field, rows: Matrix) -> Matrix {
    Subspace::span(field, rows).orthogonal_complement(field)
}

impl Part for Complement {
    fn size(&self) -> &UBig {
        self.0.size()
    }

    fn components_from(&self, _: usize) -> ComponentList<'_> {
        Component::only(ComponentKind::Complement, self.size())
    }

    fn word(&self, family: &Family, index: &UBig) -> (usize, Matrix) {
        let field = family.base();
        (0, reduce(field, complement(field, self.0.word(family, index).1)))
    }

    fn guess(&self, family: &Family, received: &Subspace) -> Option<Guess> {
        let field = family.base();
        let inner = self.0.guess(family, &Subspace::span(field, received.orthogonal_complement(field)))?;
        Some(Guess::spanned(field, inner.index, complement(field, inner.basis)))
    }

    fn footprint(&self) -> usize {
        size_of::<Self>() + self.0.footprint().div_ceil(Arc::strong_count(&self.0))
    }
}
