//! The head of a linkage: the words [A | M], for each word A of a shorter code and each Gabidulin word
//! M. After Gluesing-Luerssen and Troha, "Construction of Subspace Codes through Linkage".
//!
//! Two such words differ in A, and so by 2δ on its columns, or else in M alone, by rank δ.

use std::sync::Arc;

use dashu_int::UBig;
use dashu_int::ops::DivRem;

use super::contract::{Component, ComponentKind, ComponentList, Guess, Part, bytes_of};
use crate::code::radix::Radix;
use crate::code::rectangle::Rectangle;
use crate::code::runs::paste;
use crate::code::shape::Shape;
use crate::gabidulin::Family;
use crate::linalg::{Matrix, Subspace};

pub(in crate::code) struct Linkage {
    /// The shorter code. The links of a long code share a few.
    left: Arc<dyn Part>,
    /// Its columns.
    split: usize,
    right: Rectangle,
    size: UBig,
}

impl Linkage {
    pub(in crate::code) fn new(shape: Shape, radix: Radix, split: usize, left: Arc<dyn Part>) -> Self {
        let size = Self::size_with(shape, radix, split, left.size());
        Self { left, split, right: Self::rectangle(shape, split), size }
    }

    /// The size, given that of the code on the first `split` columns.
    pub(in crate::code) fn size_with(shape: Shape, radix: Radix, split: usize, left: &UBig) -> UBig {
        radix.raise(left.clone(), Self::rectangle(shape, split).dimension())
    }

    fn rectangle(shape: Shape, split: usize) -> Rectangle {
        Rectangle::new(shape.l, shape.n() - split, shape.delta)
    }

    fn join(&self, left: Matrix, right: &Matrix) -> Matrix {
        let mut basis = left.widened(self.split + right.columns());
        paste(&mut basis, 0, self.split, right);
        basis
    }
}

impl Part for Linkage {
    fn size(&self) -> &UBig {
        &self.size
    }

    fn components_from(&self, _: usize) -> ComponentList<'_> {
        Component::only(ComponentKind::Linkage, &self.size)
    }

    fn word(&self, family: &Family, index: &UBig) -> (usize, Matrix) {
        let (left, right) = index.div_rem(Radix::of(family).power(self.right.dimension()));
        (0, self.join(self.left.word(family, &left).1, &self.right.numbered(family, &right)))
    }

    fn guess(&self, family: &Family, received: &Subspace) -> Option<Guess> {
        let (rows, radix) = (received.basis(), Radix::of(family));
        let left =
            self.left.guess(family, &Subspace::span(family.base(), rows.select_range(0..self.split)))?;
        // On A's pivots and M's columns, the word is [I | M].
        let columns = self.split..rows.columns();
        let message = self.right.decode(family, rows, &left.pivots, &[columns])?;
        let index = radix.raise(left.index, self.right.dimension()) + radix.number(&message);
        Some(Guess::reduced(index, self.join(left.basis, &self.right.cells(family, &message)), left.pivots))
    }

    fn footprint(&self) -> usize {
        let share = self.left.footprint().div_ceil(Arc::strong_count(&self.left));
        size_of::<Self>() + bytes_of(&self.size) + share
    }
}
