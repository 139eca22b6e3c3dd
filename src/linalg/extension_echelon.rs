//! Gauss–Jordan elimination over GF(q^m), one row at a time.

use crate::field::{Extension, is_zero};
use crate::work::checkpoint;

/// Rows in reduced echelon form, in the order they came.
pub(crate) struct ExtensionEchelon<'a> {
    field: &'a dyn Extension,
    /// Pivots are taken from this many leading columns; later ones only follow along.
    columns: usize,
    rows: Vec<(usize, Vec<u64>)>,
}

impl<'a> ExtensionEchelon<'a> {
    pub(crate) fn new(field: &'a dyn Extension, columns: usize) -> Self {
        Self { field, columns, rows: Vec::new() }
    }

    /// Adds a row. If the others span its leading columns, gives back what is left of it.
    pub(crate) fn insert(&mut self, mut row: Vec<u64>) -> Option<Vec<u64>> {
        let (field, width) = (self.field, self.field.width());
        let clear = |row: &mut [u64], column: usize, pivot: &[u64]| {
            checkpoint();
            let factor = field.base().negated(&row[column * width..][..width]);
            field.add_scaled(&mut row[column * width..], &factor, &pivot[column * width..]);
        };
        self.rows.iter().for_each(|(column, pivot)| clear(&mut row, *column, pivot));
        let Some(column) = row.chunks(width).take(self.columns).position(|element| !is_zero(element)) else {
            return Some(row);
        };
        let pivot = field.scaled(&field.invert(&row[column * width..][..width]), &row);
        self.rows.iter_mut().for_each(|(_, row)| clear(row, column, &pivot));
        self.rows.push((column, pivot));
        None
    }

    /// A non-zero vector that is orthogonal to all rows, if there is one.
    pub(crate) fn kernel_vector(&self) -> Option<Vec<u64>> {
        Some(self.dependency_of(self.free_columns().next_back()?))
    }

    /// Such a vector that ends as early as any can.
    pub(crate) fn first_dependency(&self) -> Option<Vec<u64>> {
        Some(self.dependency_of(self.free_columns().next()?))
    }

    fn free_columns(&self) -> impl DoubleEndedIterator<Item = usize> {
        (0..self.columns).filter(|free| self.rows.iter().all(|(column, _)| column != free))
    }

    /// How a column without a pivot depends on those with one.
    fn dependency_of(&self, free: usize) -> Vec<u64> {
        let width = self.field.width();
        let mut vector = vec![0; self.columns * width];
        for (column, row) in &self.rows {
            vector[column * width..][..width].copy_from_slice(&row[free * width..][..width]);
        }
        vector[free * width] = self.field.base().minus_one().into();
        vector
    }
}
