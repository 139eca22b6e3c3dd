//! A subspace of GF(q)^n, held as its one basis in reduced row echelon form.

use std::ops::Range;

use super::Matrix;
use crate::field::Field;
use crate::work::checkpoint;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Subspace {
    basis: Matrix,
    pivots: Vec<usize>,
}

impl Subspace {
    /// The span of any rows.
    pub(crate) fn span(field: &Field, mut rows: Matrix) -> Self {
        let mut leads = eliminate(field, &mut rows, true);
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
        let negated = self.basis.negated(field);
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

    pub(crate) fn intersection_dimension(&self, field: &Field, other: &Self) -> usize {
        let pivots: Vec<_> = other.pivots.iter().map(|&pivot| pivot..pivot + 1).collect();
        self.dimension() - self.dimensions_outside(field, &other.basis, &pivots)
    }
}

impl Matrix {
    pub(crate) fn into_rank(mut self, field: &Field) -> usize {
        eliminate(field, &mut self, false).len()
    }
}

/// Takes each row's first non-zero symbol as a pivot and clears its column below, and above if
/// asked. That needs no search and no swaps. Gives the column and the row of each pivot.
fn eliminate(field: &Field, rows: &mut Matrix, above: bool) -> Vec<(usize, usize)> {
    let (packing, width) = (rows.packing(), rows.width());
    let mut leads = Vec::with_capacity(rows.rows().min(rows.columns()));
    let (mut pivot, mut scratch) = (vec![0; width], Vec::new());
    for index in 0..rows.rows() {
        let Some(column) = packing.first_nonzero(rows.row(index)) else { continue };
        checkpoint();
        match packing.get(rows.row(index), column) {
            1 => pivot.iter_mut().zip(rows.row(index)).for_each(|(word, source)| *word = *source),
            lead => {
                pivot.fill(0);
                field.add_scaled(&mut pivot, field.invert(lead), rows.row(index));
            }
        }
        let first = if above { 0 } else { index + 1 };
        field.clear_column(&mut rows.words_mut()[first * width..], column, &pivot, &mut scratch);
        rows.row_mut(index).iter_mut().zip(&pivot).for_each(|(word, source)| *word = *source);
        leads.push((column, index));
    }
    leads
}
