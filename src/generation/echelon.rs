//! Gauss–Jordan elimination over GF(q), one row at a time.

use smallvec::{SmallVec, smallvec};

use crate::field::{Field, Product, is_zero};
use crate::kernel::{ByteTables, SHORT_BYTE_ROWS};

/// A row or a column that is usually too short to be worth an allocation.
pub(super) type ShortRow = SmallVec<[u64; 32]>;

/// Rows of one width in reduced echelon form, in the order they came. A row's pivot is its last symbol that is
/// not zero.
#[derive(Clone, Default)]
pub(super) struct EchelonBasis {
    rows: Vec<u64>,
    pivots: Vec<usize>,
}

impl EchelonBasis {
    pub(super) fn footprint(&self) -> usize {
        8 * (self.rows.capacity() + self.pivots.capacity())
    }

    pub(super) fn rows_by_pivot(&self) -> impl Iterator<Item = (usize, &[u64])> {
        let width = self.rows.len().checked_div(self.pivots.len()).unwrap_or(1);
        self.pivots.iter().copied().zip(self.rows.chunks_exact(width))
    }

    /// Clears the pivots' columns of `row`. It is then zero if the basis spans it.
    pub(super) fn reduce(&self, field: &Field, row: &mut [u64]) {
        if let Some(tables) = tables_for_short(field, row) {
            return field.kernel().reduce_bytes(tables, row, &self.rows, &self.pivots);
        }
        let mut factors: ShortRow = smallvec![0; field.packing.width(self.pivots.len())];
        for (held, &pivot) in self.pivots.iter().enumerate() {
            field.packing.set(&mut factors, held, field.packing.get(row, pivot));
        }
        if !is_zero(&factors) {
            let (coefficient_width, width) = (factors.len(), row.len());
            field.add_product(Product {
                target: row,
                coefficients: &factors,
                coefficient_width,
                source: &self.rows,
                width,
            });
        }
    }

    /// Adds a row that has been reduced, where about `expected` rows may come. False if it is zero.
    pub(super) fn insert_reduced(&mut self, field: &Field, row: &[u64], expected: usize) -> bool {
        let Some(pivot) = field.packing.length(row).checked_sub(1) else { return false };
        let (width, held) = (row.len(), self.pivots.len());
        reserve_row(&mut self.rows, width, expected);
        self.rows.resize((held + 1) * width, 0);
        let (earlier, newest) = self.rows.split_at_mut(held * width);
        field.add_scaled(newest, field.invert(field.packing.get(row, pivot)), row);
        match tables_for_short(field, row) {
            Some(tables) => field.kernel().clear_byte_column(tables, earlier, pivot, newest),
            None => clear_column(field, earlier, pivot, newest),
        }
        self.pivots.push(pivot);
        true
    }
}

/// If the row is one of bytes, and so short that setting up a matrix product would cost more than the work.
fn tables_for_short<'a>(field: &'a Field, row: &[u64]) -> Option<&'a ByteTables> {
    field.byte_tables().filter(|_| row.len() <= SHORT_BYTE_ROWS)
}

fn clear_column(field: &Field, rows: &mut [u64], column: usize, monic: &[u64]) {
    let width = monic.len();
    let factor = |row| u64::from(field.packing.get(row, column));
    let factors = ShortRow::from_iter(rows.chunks_exact(width).map(factor));
    if !is_zero(&factors) {
        field.add_product(Product {
            target: rows,
            coefficients: &factors,
            coefficient_width: 1,
            source: monic,
            width,
        });
    }
}

/// Makes room for one more row. The room grows eightfold up to the `expected` rows. Beyond them, that would waste
/// most of a limit on memory.
pub(super) fn reserve_row(rows: &mut Vec<u64>, width: usize, expected: usize) {
    const ROWS_AT_ONCE_BEYOND: usize = 4;
    if rows.len() + width > rows.capacity() {
        let held = rows.len() / width;
        let more = if held < expected { expected - held } else { ROWS_AT_ONCE_BEYOND };
        rows.reserve_exact(more.min((7 * held).max(1)) * width);
    }
}
