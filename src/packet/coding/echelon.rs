//! Gauss–Jordan elimination over GF(q), one row at a time.

use super::combine::combine;
use crate::field::Field;
use crate::linalg::Matrix;

/// Rows of one width in reduced echelon form, in the order they came.
#[derive(Default)]
pub(super) struct EchelonBasis {
    rows: Vec<u64>,
    pivots: Vec<usize>,
}

impl EchelonBasis {
    pub(super) fn footprint(&self) -> usize {
        8 * (self.rows.capacity() + self.pivots.capacity())
    }

    /// Clears the pivots' columns of `row`. It is then zero if the basis spans it.
    pub(super) fn reduce(&self, field: &Field, row: &mut [u64]) {
        let at_pivot = |_, held: usize| field.packing.get(row, self.pivots[held]);
        let factors = Matrix::from_fn(field.order(), 1, self.pivots.len(), at_pivot);
        let width = row.len();
        combine(field, row, &factors, &self.rows, width);
    }

    /// Adds a row that has been reduced. False if it is zero.
    pub(super) fn insert_reduced(&mut self, field: &Field, row: &[u64]) -> bool {
        let Some(pivot) = field.packing.first_nonzero(row) else { return false };
        let (width, held) = (row.len(), self.pivots.len());
        reserve_row(&mut self.rows, width);
        self.rows.resize((held + 1) * width, 0);
        let (earlier, newest) = self.rows.split_at_mut(held * width);
        field.add_scaled(newest, field.invert(field.packing.get(row, pivot)), row);
        let in_pivot_column = |row: usize, _| field.packing.get(&earlier[row * width..], pivot);
        let factors = Matrix::from_fn(field.order(), held, 1, in_pivot_column);
        combine(field, earlier, &factors, newest, width);
        self.pivots.push(pivot);
        true
    }
}

/// Makes room for one more row. Doubling would waste up to half of a limit on memory.
pub(super) fn reserve_row(rows: &mut Vec<u64>, width: usize) {
    const MOST_ROWS_AT_ONCE: usize = 4;
    if rows.len() == rows.capacity() {
        rows.reserve_exact((rows.len() + width).min(MOST_ROWS_AT_ONCE * width));
    }
}
