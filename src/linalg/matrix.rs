//! A dense matrix over GF(q), its rows packed into limbs.

use std::fmt;
use std::ops::Range;

use crate::error::{Error, ErrorKind};
use crate::field::{Field, Packing, Product, Symbol, zeros};
use crate::work::checkpoint;

/// Rows of symbols of GF(q). [`Code::matrix`](crate::code::Code::matrix) makes one.
///
/// ```
/// use subspace_codes::words::Code;
///
/// let code = Code::new("q3-l2-m3-k1".parse()?);
/// let matrix = code.matrix(&[[1, 0, 2, 2, 1], [0, 1, 0, 1, 2]])?;
/// assert_eq!((matrix.q(), matrix.rows(), matrix.columns()), (3, 2, 5));
/// assert_eq!(matrix.to_rows()[1], [0, 1, 0, 1, 2]);
/// # Ok::<(), subspace_codes::Error>(())
/// ```
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Matrix {
    order: u32,
    packing: Packing,
    rows: usize,
    columns: usize,
    width: usize,
    limbs: Vec<u64>,
}

impl fmt::Debug for Matrix {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "GF({}) {:?}", self.order, self.to_rows())
    }
}

impl Matrix {
    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The number of symbols in a row.
    pub fn columns(&self) -> usize {
        self.columns
    }

    /// The order of the symbols' field.
    pub fn q(&self) -> u32 {
        self.order
    }

    /// The symbols, row by row, as integers from 0 to q − 1.
    pub fn to_rows(&self) -> Vec<Vec<u16>> {
        let mut rows = vec![vec![0; self.columns]; self.rows];
        for (row, symbols) in rows.iter_mut().enumerate() {
            self.packing.unpack_into(symbols, self.row(row));
        }
        rows
    }

    /// The same symbols in one vector, with the rows end to end.
    pub fn to_symbols(&self) -> Vec<u16> {
        let mut symbols = vec![0; self.rows * self.columns];
        for (row, symbols) in symbols.chunks_exact_mut(self.columns.max(1)).enumerate() {
            self.packing.unpack_into(symbols, self.row(row));
        }
        symbols
    }

    /// Checks a user's rows, which an error calls `parameter`. `length` is their length and its name.
    pub(crate) fn from_rows(
        order: u32,
        (length_name, length): (&str, usize),
        parameter: &'static str,
        rows: &[impl AsRef<[Symbol]>],
    ) -> Result<Self, Error> {
        for (number, row) in rows.iter().map(AsRef::as_ref).enumerate() {
            if row.len() != length {
                let detail = format!("row {number} has {} symbols, but {length_name} = {length}", row.len());
                return Err(Error::new(ErrorKind::InvalidShape, detail));
            }
            // The largest is found with vector instructions, which a search for the first cannot use.
            let is_too_large = |symbol: &Symbol| u32::from(*symbol) >= order;
            if is_too_large(&row.iter().copied().fold(0, Symbol::max))
                && let Some(symbol) = row.iter().copied().find(is_too_large)
            {
                let detail = format!("the symbol {symbol} in row {number} is not below q = {order}");
                return Err(Error::invalid(parameter, detail));
            }
        }
        let mut matrix = Self::zero(order, rows.len(), length);
        for (limbs, row) in matrix.limbs.chunks_exact_mut(matrix.width).zip(rows) {
            matrix.packing.pack_into(limbs, row.as_ref());
        }
        Ok(matrix)
    }

    pub(crate) fn zero(order: u32, rows: usize, columns: usize) -> Self {
        let packing = Packing::for_order(order);
        let width = packing.width(columns);
        Self { order, packing, rows, columns, width, limbs: zeros(rows * width) }
    }

    /// Takes `limbs` as whole rows.
    pub(crate) fn from_limbs(order: u32, columns: usize, limbs: Vec<u64>) -> Self {
        let empty = Self::zero(order, 0, columns);
        Self { rows: limbs.len() / empty.width, limbs, ..empty }
    }

    pub(crate) fn from_fn(
        order: u32,
        rows: usize,
        columns: usize,
        mut symbol: impl FnMut(usize, usize) -> Symbol,
    ) -> Self {
        let mut matrix = Self::zero(order, rows, columns);
        for row in 0..rows {
            (0..columns).for_each(|column| matrix.set(row, column, symbol(row, column)));
        }
        matrix
    }

    /// The first `rows` rows of the identity.
    pub(crate) fn unit_rows(order: u32, rows: usize, columns: usize) -> Self {
        let mut matrix = Self::zero(order, rows, columns);
        (0..rows).for_each(|row| matrix.set(row, row, 1));
        matrix
    }

    pub(crate) fn order(&self) -> u32 {
        self.order
    }

    pub(crate) fn packing(&self) -> Packing {
        self.packing
    }

    /// Limbs in a row.
    pub(crate) fn width(&self) -> usize {
        self.width
    }

    pub(crate) fn limbs(&self) -> &[u64] {
        &self.limbs
    }

    pub(crate) fn into_limbs(self) -> Vec<u64> {
        self.limbs
    }

    pub(crate) fn limbs_mut(&mut self) -> &mut [u64] {
        &mut self.limbs
    }

    #[inline]
    pub(crate) fn row(&self, row: usize) -> &[u64] {
        &self.limbs[row * self.width..][..self.width]
    }

    #[inline]
    pub(crate) fn row_mut(&mut self, row: usize) -> &mut [u64] {
        &mut self.limbs[row * self.width..][..self.width]
    }

    #[inline]
    pub(crate) fn get(&self, row: usize, column: usize) -> Symbol {
        self.packing.get(self.row(row), column)
    }

    /// The column of a row's only symbol that is not zero, if that is a 1.
    #[inline]
    pub(crate) fn unit_column(&self, row: usize) -> Option<usize> {
        self.packing.unit_place(self.row(row))
    }

    pub(crate) fn set(&mut self, row: usize, column: usize, symbol: Symbol) {
        let packing = self.packing;
        packing.set(self.row_mut(row), column, symbol);
    }

    /// Drops rows from the end, or adds zero rows there.
    pub(crate) fn resize(&mut self, rows: usize) {
        self.rows = rows;
        self.limbs.resize(rows * self.width, 0);
    }

    pub(crate) fn append(&mut self, other: &Self) {
        self.rows += other.rows;
        self.limbs.extend_from_slice(&other.limbs);
    }

    /// The matrix of these rows, in this order.
    pub(super) fn gathered(&self, rows: impl ExactSizeIterator<Item = usize> + Clone) -> Self {
        let mut limbs = zeros(rows.len() * self.width);
        // Column by column, since short rows do not repay a call each.
        for limb in 0..self.width {
            for (new, old) in rows.clone().enumerate() {
                limbs[new * self.width + limb] = self.limbs[old * self.width + limb];
            }
        }
        Self { rows: rows.len(), limbs, ..*self }
    }

    pub(super) fn swap_rows(&mut self, low: usize, high: usize) {
        let (before, after) = self.limbs.split_at_mut(high * self.width);
        before[low * self.width..][..self.width].swap_with_slice(&mut after[..self.width]);
    }

    /// The matrix of these runs of columns, side by side.
    pub(crate) fn select(&self, runs: &[Range<usize>]) -> Self {
        if let ([run], 1) = (runs, self.width) {
            let (shift, bits) = (run.start * self.packing.bits(), run.len() * self.packing.bits());
            let mask = u64::MAX.unbounded_shr(64 - bits as u32);
            let limbs = self.limbs.iter().map(|limb| limb.unbounded_shr(shift as u32) & mask).collect();
            return Self { columns: run.len(), limbs, ..*self };
        }
        let mut selected = Self::zero(self.order, self.rows, runs.iter().map(Range::len).sum());
        let mut to = 0;
        for run in runs {
            self.packing.copy_rows(
                (&mut selected.limbs, selected.width),
                to,
                (&self.limbs, self.width),
                run.clone(),
            );
            to += run.len();
        }
        selected
    }

    pub(crate) fn select_range(&self, columns: Range<usize>) -> Self {
        self.select(std::slice::from_ref(&columns))
    }

    /// The same rows with zero columns added, up to `columns`.
    pub(crate) fn widened(self, columns: usize) -> Self {
        if self.packing.width(columns) == self.width {
            return Self { columns, ..self };
        }
        let mut widened = Self::zero(self.order, self.rows, columns);
        widened.place(0, std::slice::from_ref(&(0..self.columns)), &self);
        widened
    }

    /// Writes the columns of `part` into these runs of columns, from `first_row` down.
    pub(crate) fn place(&mut self, first_row: usize, runs: &[Range<usize>], part: &Self) {
        let mut from = 0;
        for run in runs {
            let target = (&mut self.limbs[first_row * self.width..], self.width);
            self.packing.copy_rows(target, run.start, (&part.limbs, part.width), from..from + run.len());
            from += run.len();
        }
    }

    /// The same symbols in the same order, cut into rows of another length. Missing ones are zero.
    pub(crate) fn reshaped(&self, rows: usize, columns: usize) -> Self {
        let mut reshaped = Self::zero(self.order, rows, columns);
        let bits = self.columns * self.packing.bits();
        if (rows, columns) == (1, self.rows * self.columns) && (1..=256).contains(&bits) {
            // Short rows join a limb at a time. Their unused bits are zero, so nothing needs a mask.
            for row in 0..self.rows {
                let (first, shift) = (row * bits / 64, (row * bits % 64) as u32);
                for (at, &limb) in (first..).zip(&self.row(row)[..bits.div_ceil(64)]) {
                    reshaped.limbs[at] |= limb << shift;
                    if let Some(next) = reshaped.limbs.get_mut(at + 1) {
                        *next |= limb.unbounded_shr(64 - shift);
                    }
                }
            }
            return reshaped;
        }
        let bits = columns * self.packing.bits();
        if (self.rows, self.columns) == (1, rows * columns) && (1..=64).contains(&bits) {
            // Rows of one limb are cut out of two at a time.
            for row in 0..rows {
                let (first, shift) = (row * bits / 64, row * bits % 64);
                let both = u128::from(*self.limbs.get(first + 1).unwrap_or(&0)) << 64
                    | u128::from(self.limbs[first]);
                reshaped.row_mut(row)[0] = (both >> shift) as u64 & u64::MAX >> (64 - bits);
            }
            return reshaped;
        }
        let (mut from, mut to) = ((0, 0), (0, 0));
        while from.0 < self.rows && to.0 < rows {
            let count = (self.columns - from.1).min(columns - to.1);
            self.packing.copy(reshaped.row_mut(to.0), to.1, self.row(from.0), from.1, count);
            from = if from.1 + count == self.columns { (from.0 + 1, 0) } else { (from.0, from.1 + count) };
            to = if to.1 + count == columns { (to.0 + 1, 0) } else { (to.0, to.1 + count) };
        }
        reshaped
    }

    pub(crate) fn negated(self, field: &Field) -> Self {
        Self { limbs: field.negated(self.limbs), ..self }
    }

    /// self += left · right
    pub(crate) fn add_product(&mut self, field: &Field, left: &Self, right: &Self) {
        debug_assert_eq!((left.rows, left.columns, right.columns), (self.rows, right.rows, self.columns));
        let rows = rows_between_checkpoints(&right.limbs);
        let lefts = left.limbs.chunks(rows * left.width);
        for (target, coefficients) in self.limbs.chunks_mut(rows * self.width).zip(lefts) {
            checkpoint();
            let (source, width) = (&right.limbs[..], right.width);
            field.add_product(Product { target, coefficients, coefficient_width: left.width, source, width });
        }
    }

    /// self · right
    pub(crate) fn times(&self, field: &Field, right: &Self) -> Self {
        let mut product = Self::zero(self.order, self.rows, right.columns);
        product.add_product(field, self, right);
        product
    }
}

/// So many rows of a product with `source` take about a millisecond at most, and fill the kernels' tiles.
pub(crate) fn rows_between_checkpoints(source: &[u64]) -> usize {
    ((32 << 20) / size_of_val(source).max(1) / 8 * 8).clamp(8, 64)
}
