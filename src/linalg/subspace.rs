//! A subspace of GF(q)^n, held as its one basis in reduced row echelon form.

use std::ops::Range;

use super::Matrix;
use super::eliminate::eliminate;
use crate::field::Field;

/// Rows of at most this many limbs are cheaper to copy than to sort in place.
const SHORT_ROWS: usize = 4;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Subspace {
    basis: Matrix,
    pivots: Vec<usize>,
}

impl Subspace {
    /// The span of any rows.
    pub(crate) fn span(field: &Field, mut rows: Matrix) -> Self {
        let mut leads = eliminate(field, &mut rows, true);
        if rows.width() <= SHORT_ROWS {
            return Self::of_short_rows(&rows, &leads);
        }
        leads.sort_unstable();
        // A row only ever moves down, so following the earlier moves finds where it is now.
        for place in 0..leads.len() {
            let mut row = leads[place].1;
            while row < place {
                row = leads[row].1;
            }
            leads[place].1 = row;
            if row != place {
                rows.swap_rows(place, row);
            }
        }
        rows.resize(leads.len());
        Self { basis: rows, pivots: leads.into_iter().map(|(pivot, _)| pivot).collect() }
    }

    /// Orders the rows by their pivots, without a branch that depends on them.
    fn of_short_rows(rows: &Matrix, leads: &[(usize, usize)]) -> Self {
        let (mut row_of, mut end) = ([0; 64 * SHORT_ROWS], 0);
        let mut is_pivot = [0u64; SHORT_ROWS];
        for &(column, row) in leads {
            (row_of[column], end) = (row as u32, end.max(column + 1));
            is_pivot[column / 64] |= 1 << (column % 64);
        }
        let mut pivots = Vec::with_capacity(leads.len());
        for (mut bits, first) in is_pivot.into_iter().zip((0..end).step_by(64)) {
            while bits != 0 {
                pivots.push(first + bits.trailing_zeros() as usize);
                bits &= bits - 1;
            }
        }
        Self { basis: rows.gathered(pivots.iter().map(|&column| row_of[column] as usize)), pivots }
    }

    pub(crate) fn basis(&self) -> &Matrix {
        &self.basis
    }

    /// The pivot columns, ascending.
    pub(crate) fn pivots(&self) -> &[usize] {
        &self.pivots
    }

    pub(crate) fn dimension(&self) -> usize {
        self.pivots.len()
    }

    pub(crate) fn pivots_within(&self, columns: Range<usize>) -> usize {
        let below = |column| self.pivots.partition_point(|&pivot| pivot < column);
        below(columns.end) - below(columns.start)
    }

    /// A basis of all vectors orthogonal to this subspace: one for each column that is no pivot.
    pub(crate) fn orthogonal_complement(&self, field: &Field) -> Matrix {
        let columns = self.basis.columns();
        let negated = self.basis.clone().negated(field);
        let mut transposed = Matrix::unit_rows(field.order(), columns, columns);
        for (row, &pivot) in self.pivots.iter().enumerate() {
            transposed.row_mut(pivot).copy_from_slice(negated.row(row));
        }
        let starts = std::iter::once(0).chain(self.pivots.iter().map(|pivot| pivot + 1));
        let ends = self.pivots.iter().copied().chain([columns]);
        let gaps: Vec<_> =
            starts.zip(ends).filter(|(start, end)| start < end).map(|(start, end)| start..end).collect();
        transposed.select(&gaps).transposed()
    }

    /// How many of this subspace's dimensions lie outside the span of `other`, which is in reduced
    /// row echelon form with its pivots in the given runs of columns.
    pub(crate) fn dimensions_outside(&self, field: &Field, other: &Matrix, pivots: &[Range<usize>]) -> usize {
        let mut residue = self.basis.clone();
        residue.add_product(field, &self.basis.select(pivots).negated(field), other);
        residue.into_rank(field)
    }

    pub(crate) fn sum(&self, field: &Field, other: &Self) -> Self {
        let mut both = self.basis.clone();
        both.append(&other.basis);
        Self::span(field, both)
    }

    /// Zassenhaus: among the sums of rows (a, a) and (b, 0), those that start with zero end in both.
    pub(crate) fn intersection(&self, field: &Field, other: &Self) -> Self {
        let n = self.basis.columns();
        let mut rows = self.basis.clone().widened(2 * n);
        rows.place(0, std::slice::from_ref(&(n..2 * n)), &self.basis);
        rows.append(&other.basis.clone().widened(2 * n));
        let both = Self::span(field, rows);
        let shared = both.basis.gathered(both.pivots_within(0..n)..both.dimension());
        Self::span(field, shared.select_range(n..2 * n))
    }

    pub(crate) fn intersection_dimension(&self, field: &Field, other: &Self) -> usize {
        let pivots: Vec<_> = other.pivots.iter().map(|&pivot| pivot..pivot + 1).collect();
        self.dimension() - self.dimensions_outside(field, &other.basis, &pivots)
    }
}
