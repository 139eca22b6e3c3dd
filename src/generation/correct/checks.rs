//! The ℓ − k parity checks on each block, in the two forms that recovery needs.

use crate::field::Extension;
use crate::gabidulin::Gabidulin;
use crate::generation::block_map::symbols_in_an_element;
use crate::linalg::Matrix;
use crate::work::checkpoint;

pub(in crate::generation) struct Checks {
    /// H = [P | I], transposed: row i is the ℓ − k elements that packet i is multiplied by. As a
    /// matrix over GF(q), one product gives H·L for any directions L.
    pub(in crate::generation) systematic: Matrix,
    /// ℓ elements h_i such that Σ h_i^(q^a)·c_i = 0 for every word c and every a < ℓ − k.
    pub(super) moore: Vec<u64>,
}

impl Checks {
    pub(in crate::generation) fn new(gabidulin: Gabidulin<'_>, l: usize, k: usize) -> Self {
        let (field, width) = (gabidulin.field, gabidulin.field.width());
        let mut systematic = Matrix::zero(field.base().order(), l, (l - k) * symbols_in_an_element(field));
        for (check, parity) in gabidulin.parity_rows().iter().enumerate() {
            for (packet, element) in parity.chunks_exact(width).enumerate() {
                systematic.row_mut(packet)[check * width..][..width].copy_from_slice(element);
            }
            systematic.row_mut(k + check)[check * width] = 1;
        }
        Self { systematic, moore: if k < l { moore_vector(field, l, k) } else { Vec::new() } }
    }

    pub(in crate::generation) fn footprint(&self) -> usize {
        size_of_val(self.systematic.limbs()) + size_of_val(&self.moore[..])
    }
}

/// Words are sums of the sequences c_i = β_j^i, for β_j = x^(q^j) and j < k. So the polynomial
/// Σ h_i^(q^a)·z^i must vanish at those β_j, that is, Σ h_i·z^i at β_(j−a): ℓ − 1 roots in all.
fn moore_vector(field: &dyn Extension, l: usize, k: usize) -> Vec<u64> {
    let (width, one_and_x) = (field.width(), Matrix::unit_rows(field.base().order(), 2, field.degree()));
    let conjugates = std::iter::successors(Some(one_and_x.row(1).to_vec()), |root| Some(field.raised(root)));
    // The exponents count modulo m.
    let roots =
        conjugates.take(field.degree()).enumerate().filter(|(j, _)| *j < k || field.degree() - j < l - k);
    roots.fold(one_and_x.row(0).to_vec(), |polynomial, (_, root)| {
        checkpoint();
        let mut product = [&vec![0; width], &polynomial[..]].concat();
        field.add_scaled(&mut product[..polynomial.len()], &root, &polynomial);
        product
    })
}
