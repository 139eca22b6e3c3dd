//! Linear combinations of whole packets.

use std::ops::Range;

use crate::field::{Field, Product, is_zero};
use crate::generation::{Geometry, bytes};
use crate::linalg::{Matrix, rows_between_checkpoints};
use crate::work::checkpoint;

/// target += coefficients · source, in rows of `width` limbs. Packets that nobody has mixed have
/// nearly only zeros for coefficients, and those cost nothing.
pub(crate) fn combine(
    field: &Field,
    target: &mut [u64],
    coefficients: &Matrix,
    source: &[u64],
    width: usize,
) {
    combine_within(field, target, coefficients, source, width, 0..width);
}

/// The same, where only these limbs of each row need to come out right.
pub(super) fn combine_within(
    field: &Field,
    target: &mut [u64],
    coefficients: &Matrix,
    source: &[u64],
    width: usize,
    columns: Range<usize>,
) {
    /// One row added by itself costs about as much as this many in a matrix product.
    const COST_ALONE: usize = 3;
    // The kernel for GF(2) skips zeros by itself.
    if field.order() != 2
        && has_few_symbols(coefficients, coefficients.rows() * coefficients.columns() / COST_ALONE)
    {
        for (row, target) in target.chunks_exact_mut(width).enumerate() {
            checkpoint();
            let terms = bytes(coefficients.row(row)).iter().zip(source.chunks_exact(width));
            for (&factor, source) in terms.filter(|(factor, _)| **factor != 0) {
                field.add_scaled(target, factor.into(), source);
            }
        }
        return;
    }
    // Rows without coefficients, as those of lost packets, are skipped.
    let is_in_use = |row: &usize| !is_zero(coefficients.row(*row));
    let mut end = 0;
    while let Some(start) = (end..coefficients.rows()).find(is_in_use) {
        checkpoint();
        end = start
            + (start..coefficients.rows())
                .take(rows_between_checkpoints(source))
                .take_while(is_in_use)
                .count();
        let coefficient_width = coefficients.width();
        let coefficients = &coefficients.limbs()[start * coefficient_width..end * coefficient_width];
        let target = &mut target[start * width..end * width];
        field.add_product_within(
            Product { target, coefficients, coefficient_width, source, width },
            columns.clone(),
        );
    }
}

/// coefficients · packets. What nobody has mixed is only copied.
pub(crate) fn combined(field: &Field, geometry: Geometry, coefficients: &Matrix, packets: &[u64]) -> Matrix {
    combined_within(field, geometry, coefficients, packets, 0..geometry.width())
}

/// The same, where only these limbs of each row need to come out right.
pub(super) fn combined_within(
    field: &Field,
    geometry: Geometry,
    coefficients: &Matrix,
    packets: &[u64],
    columns: Range<usize>,
) -> Matrix {
    let width = geometry.width();
    let mut sums = Vec::with_capacity(coefficients.rows() * width);
    let mut others = coefficients.clone();
    for row in 0..coefficients.rows() {
        match coefficients.unit_column(row) {
            Some(packet) => {
                sums.extend_from_slice(&packets[packet * width..][..width]);
                others.set(row, packet, 0);
            }
            None => sums.resize((row + 1) * width, 0),
        }
    }
    combine_within(field, &mut sums, &others, packets, width, columns);
    geometry.packets(sums)
}

/// What each packet differs by from the combination of `codeword`'s that its header names.
pub(crate) fn residues(field: &Field, geometry: Geometry, packets: &[u64], codeword: &Matrix) -> Matrix {
    let mut residues = geometry.packets(packets.to_vec());
    combine(field, residues.limbs_mut(), &geometry.headers(packets), codeword.limbs(), geometry.width());
    residues
}

/// Whether at most so many of a matrix's bytes are not zero.
fn has_few_symbols(matrix: &Matrix, most: usize) -> bool {
    let mut count = 0;
    bytes(matrix.limbs()).chunks(128).all(|part| {
        count += usize::from(part.iter().map(|&byte| u8::from(byte != 0)).sum::<u8>());
        count <= most
    })
}

/// The matrix of these rows of `matrix`.
pub(crate) fn rows_of(matrix: &Matrix, rows: impl IntoIterator<Item = usize>) -> Matrix {
    let rows = rows.into_iter();
    let mut limbs = Vec::with_capacity(rows.size_hint().0 * matrix.width());
    rows.for_each(|row| limbs.extend_from_slice(matrix.row(row)));
    Matrix::from_limbs(matrix.order(), matrix.columns(), limbs)
}

/// These ascending numbers, as few ranges.
pub(super) fn runs_of(numbers: &[usize]) -> Vec<Range<usize>> {
    numbers.chunk_by(|&number, &next| number + 1 == next).map(|run| run[0]..run[0] + run.len()).collect()
}

/// The rows of `upper`, then those of `lower`.
pub(crate) fn stacked(mut upper: Matrix, lower: &Matrix) -> Matrix {
    upper.append(lower);
    upper
}

/// The columns of `left`, then those of `right`.
pub(crate) fn beside(left: Matrix, right: &Matrix) -> Matrix {
    let added = left.columns()..left.columns() + right.columns();
    let mut both = left.widened(added.end);
    both.place(0, std::slice::from_ref(&added), right);
    both
}
