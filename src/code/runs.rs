//! Sets of rows or columns, as runs of consecutive ones or as masks.

use std::ops::Range;

use smallvec::SmallVec;

use crate::linalg::Matrix;

/// Most words have their pivots in one run or two.
pub(super) type Runs = SmallVec<[Range<usize>; 2]>;

/// Ascending numbers as the fewest runs.
pub(super) fn runs(numbers: impl IntoIterator<Item = usize>) -> Runs {
    let mut runs = Runs::new();
    for number in numbers {
        match runs.last_mut() {
            Some(last) if last.end == number => last.end += 1,
            _ => runs.push(number..number + 1),
        }
    }
    runs
}

/// What ascending runs leave of `whole`, which holds them.
pub(super) fn gaps(runs: &[Range<usize>], whole: Range<usize>) -> Runs {
    let starts = std::iter::once(whole.start).chain(runs.iter().map(|run| run.end));
    let ends = runs.iter().map(|run| run.start).chain([whole.end]);
    starts.zip(ends).map(|(start, end)| start..end).filter(|gap| !gap.is_empty()).collect()
}

/// The places of a mask's ones, ascending.
#[inline]
pub(super) fn ones(mut mask: u128) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let place = (mask != 0).then(|| mask.trailing_zeros() as usize)?;
        mask &= mask - 1;
        Some(place)
    })
}

/// The matrix of these runs of rows.
pub(super) fn rows_of(matrix: &Matrix, rows: &[Range<usize>]) -> Matrix {
    let mut taken = Matrix::zero(matrix.order(), rows.iter().map(Range::len).sum(), matrix.columns());
    for (to, from) in rows.iter().cloned().flatten().enumerate() {
        taken.row_mut(to).copy_from_slice(matrix.row(from));
    }
    taken
}

/// Rows of length `n` that have the identity on the columns `units`, and `cells` on `others`.
pub(super) fn lift(units: &[Range<usize>], others: &[Range<usize>], cells: &Matrix, n: usize) -> Matrix {
    let mut rows = Matrix::zero(cells.order(), cells.rows(), n);
    units.iter().cloned().flatten().enumerate().for_each(|(row, column)| rows.set(row, column, 1));
    rows.place(0, others, cells);
    rows
}

/// Writes `cells` into `matrix`, with their top left corner at this row and column.
pub(super) fn paste(matrix: &mut Matrix, row: usize, column: usize, cells: &Matrix) {
    matrix.place(row, std::slice::from_ref(&(column..column + cells.columns())), cells);
}
