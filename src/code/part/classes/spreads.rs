//! The layer for ℓ = m = 4. A and B are members of one spread of a parallelism, and M is a 2 × 2
//! Gabidulin word in the columns that are not B's pivots.

use dashu_int::UBig;

use super::members::{kernel, pivots_of, projection, two_by_two};
use super::parallelism::Parallelism;
use crate::code::part::contract::{Component, ComponentKind, ComponentList, Guess, Part};
use crate::code::radix::Radix;
use crate::code::runs::{gaps, paste};
use crate::gabidulin::Family;
use crate::linalg::{Matrix, Subspace};

pub(super) struct SpreadLayer {
    spreads: &'static Parallelism,
    /// The number of Gabidulin words.
    fillings: usize,
    size: UBig,
}

impl SpreadLayer {
    pub(super) fn new(spreads: &'static Parallelism, radix: Radix) -> Self {
        let fillings = radix.0.pow(2) as usize;
        Self {
            spreads,
            fillings,
            size: (spreads.spread_count() * spreads.spread_size().pow(2) * fillings).into(),
        }
    }
}

/// The rows [0 B].
fn lower_rows(b: &Matrix) -> Matrix {
    let mut rows = Matrix::zero(b.order(), 2, 8);
    paste(&mut rows, 0, 4, b);
    rows
}

fn basis(a: &Matrix, lower: &Matrix, cells: &Matrix) -> Matrix {
    let mut basis = a.clone().widened(8);
    basis.place(0, &gaps(&pivots_of(lower), 4..8), cells);
    basis.append(lower);
    basis
}

impl Part for SpreadLayer {
    fn size(&self) -> &UBig {
        &self.size
    }

    fn components_from(&self, _: usize) -> ComponentList<'_> {
        Component::only(ComponentKind::Classes, &self.size)
    }

    fn word(&self, family: &Family, index: &UBig) -> (usize, Matrix) {
        let (index, members) =
            (usize::try_from(index).expect("it is below the size"), self.spreads.spread_size());
        let (halves, filling) = (index / self.fillings, index % self.fillings);
        let (spread, a, b) = (halves / members / members, halves / members % members, halves % members);
        let cells = two_by_two().numbered(family, &filling.into());
        (0, basis(self.spreads.basis(spread, a), &lower_rows(self.spreads.basis(spread, b)), &cells))
    }

    fn guess(&self, family: &Family, received: &Subspace) -> Option<Guess> {
        let (field, spreads) = (family.base(), self.spreads);
        let (upper, lower) = (projection(received, 4), kernel(received, 4));
        let (spread, _) = spreads.locate(if upper.rows() == 2 { &upper } else { &lower })?;
        let (a, b) = (spreads.nearest(spread, &upper)?, spreads.nearest(spread, &lower)?);
        let halves = (spread * spreads.spread_size() + a) * spreads.spread_size() + b;
        let (a, lower) = (spreads.basis(spread, a), lower_rows(spreads.basis(spread, b)));
        let (a_pivots, b_pivots) = (pivots_of(a), pivots_of(&lower));
        // Modulo B, which adds no distance, the word is [A M].
        let mut rows = received.basis().clone();
        rows.add_product(field, &received.basis().select(&b_pivots).negated(field), &lower);
        let message = two_by_two().decode(family, &rows, &a_pivots, &gaps(&b_pivots, 4..8))?;
        let index = Radix::of(family).number(&message) + halves * self.fillings;
        let basis = basis(a, &lower, &two_by_two().cells(family, &message));
        Some(Guess::reduced(index, basis, [a_pivots, b_pivots].concat().into()))
    }

    fn footprint(&self) -> usize {
        size_of::<Self>()
    }
}
