//! Gauss–Jordan elimination over GF(q), one row at a time.

use smallvec::{SmallVec, smallvec};

use crate::field::{Field, Product, is_zero};
use crate::kernel::GrowingBasis;

/// A row or a column that is usually too short to be worth an allocation.
pub(super) type ShortRow = SmallVec<[u64; 32]>;

/// Rows of bytes up to so many limbs have a kernel of their own, since setting up a matrix product would cost
/// more than the work.
const MOST_SHORT_LIMBS: usize = 32;

/// Rows of one width in reduced echelon form, in the order they came. A row's pivot is its last symbol that is
/// not zero.
#[derive(Clone)]
pub(super) struct EchelonBasis {
    rows: Vec<u64>,
    pivots: Vec<usize>,
    /// The rightmost of those.
    last_pivot: Option<usize>,
    width: usize,
    expected_rows: usize,
}

impl EchelonBasis {
    pub(super) fn new(width: usize, expected_rows: usize) -> Self {
        Self { rows: Vec::new(), pivots: Vec::new(), last_pivot: None, width, expected_rows }
    }

    pub(super) fn footprint(&self) -> usize {
        8 * (self.rows.capacity() + self.pivots.capacity())
    }

    #[inline(always)]
    pub(super) fn zero_row(&self) -> ShortRow {
        smallvec![0; self.width]
    }

    pub(super) fn rows_by_pivot(&self) -> impl Iterator<Item = (usize, &[u64])> {
        self.pivots.iter().copied().zip(self.rows.chunks_exact(self.width))
    }

    /// Clears the pivots' columns of `row`, and then adds it, unless it is zero from its limb `first` on.
    pub(super) fn insert(&mut self, field: &Field, row: &mut [u64], first: usize) -> bool {
        let pivot = match field.byte_tables().filter(|_| self.width <= MOST_SHORT_LIMBS) {
            Some(tables) => {
                reserve_row(&mut self.rows, self.width, self.expected_rows);
                // Packets that come in order and unmixed have no column in common.
                let start = field.packing.first_nonzero(&row[first..]).map(|start| 8 * first + start);
                let pivots = if start > self.last_pivot { &[][..] } else { &self.pivots };
                let mut basis = GrowingBasis { rows: &mut self.rows, pivots, first_pivot_limb: first };
                field.kernel().insert_byte_row(tables, &mut basis, row)
            }
            None => self.insert_by_products(field, row, first),
        };
        let Some(pivot) = pivot else { return false };
        reserve_row(&mut self.pivots, 1, self.expected_rows);
        self.pivots.push(pivot);
        self.last_pivot = self.last_pivot.max(Some(pivot));
        true
    }

    /// Gives its pivot.
    fn insert_by_products(&mut self, field: &Field, row: &mut [u64], first: usize) -> Option<usize> {
        let (width, held) = (self.width, self.pivots.len());
        let mut factors: ShortRow = smallvec![0; field.packing.width(held)];
        for (place, &pivot) in self.pivots.iter().enumerate() {
            field.packing.set(&mut factors, place, field.packing.get(row, pivot));
        }
        // Most packets are not mixed, and their factors are all zero.
        if !is_zero(&factors) {
            let (coefficients, source) = (&factors[..], &self.rows[..]);
            field.add_product(Product {
                target: row,
                coefficients,
                coefficient_width: factors.len(),
                source,
                width,
            });
        }
        if is_zero(&row[first..]) {
            return None;
        }
        let pivot = field.packing.length(row) - 1;
        reserve_row(&mut self.rows, width, self.expected_rows);
        self.rows.resize((held + 1) * width, 0);
        let (earlier, monic) = self.rows.split_at_mut(held * width);
        field.add_scaled(monic, field.invert(field.packing.get(row, pivot)), row);
        let factor = |row| u64::from(field.packing.get(row, pivot));
        let factors = ShortRow::from_iter(earlier.chunks_exact(width).map(factor));
        if !is_zero(&factors) {
            field.add_product(Product {
                target: earlier,
                coefficients: &factors,
                coefficient_width: 1,
                source: monic,
                width,
            });
        }
        Some(pivot)
    }
}

/// Makes room for one more row. The room grows eightfold up to the `expected` rows. Beyond them, that would waste
/// most of a limit on memory.
pub(super) fn reserve_row<T>(rows: &mut Vec<T>, width: usize, expected: usize) {
    const ROWS_AT_ONCE_BEYOND: usize = 4;
    if rows.len() + width > rows.capacity() {
        let held = rows.len() / width;
        let more = if held < expected { expected - held } else { ROWS_AT_ONCE_BEYOND };
        rows.reserve_exact(more.min((7 * held).max(1)) * width);
    }
}
