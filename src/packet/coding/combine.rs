//! Linear combinations of whole packets.

use crate::field::{Field, Product};
use crate::linalg::Matrix;
use crate::packet::wire::bytes;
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
    /// One row added by itself costs about as much as this many in a matrix product.
    const COST_ALONE: usize = 3;
    const ROWS_BETWEEN_CHECKPOINTS: usize = 64;
    let cells = coefficients.rows() * coefficients.columns();
    let in_limb = |limb: &u64| limb.to_le_bytes().iter().filter(|&&byte| byte != 0).count();
    let nonzero: usize = coefficients.limbs().iter().filter(|&&limb| limb != 0).map(in_limb).sum();
    // The kernel for GF(2) skips zeros by itself.
    if field.order() != 2 && COST_ALONE * nonzero <= cells {
        for (row, target) in target.chunks_exact_mut(width).enumerate() {
            checkpoint();
            let terms = bytes(coefficients.row(row)).iter().zip(source.chunks_exact(width));
            for (&factor, source) in terms.filter(|(factor, _)| **factor != 0) {
                field.add_scaled(target, factor.into(), source);
            }
        }
    } else if nonzero > 0 {
        let coefficient_width = coefficients.width();
        let rows = coefficients.limbs().chunks(ROWS_BETWEEN_CHECKPOINTS * coefficient_width);
        for (target, coefficients) in target.chunks_mut(ROWS_BETWEEN_CHECKPOINTS * width).zip(rows) {
            checkpoint();
            field.add_product(Product { target, coefficients, coefficient_width, source, width });
        }
    }
}

/// The matrix of these rows of `matrix`.
pub(crate) fn rows_of(matrix: &Matrix, rows: impl IntoIterator<Item = usize>) -> Matrix {
    let mut limbs = Vec::new();
    rows.into_iter().for_each(|row| limbs.extend_from_slice(matrix.row(row)));
    Matrix::from_limbs(matrix.order(), matrix.columns(), limbs)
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
