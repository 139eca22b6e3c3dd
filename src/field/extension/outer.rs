//! One vector times each of several elements, where symbols are bytes. That is one matrix product with the
//! vector's multiples by x, x², …, which are made for eight elements at once.

use super::quotient::Quotient;
use crate::field::{Product, is_zero};
use crate::kernel::{ByteTables, Scratch};
use crate::work::checkpoint;

/// The kernel's groups have so many elements.
const GROUP: usize = 8;

impl Quotient {
    /// With few factors, it costs less to make the multiples of each.
    pub(super) fn outer_product_pays(&self, factors: &[u64], row: &[u64]) -> bool {
        /// The multiples of a group fit the first-level cache.
        const MOST_DEGREE: usize = 64;
        let in_use = factors.chunks_exact(self.width).filter(|factor| !is_zero(factor)).count();
        self.degree <= MOST_DEGREE && in_use >= 3 && row.len() >= GROUP / 2 * self.width
    }

    /// See [`Extension::add_outer`](super::Extension::add_outer).
    pub(super) fn add_outer(&self, tables: &ByteTables, targets: &mut [u64], factors: &[u64], row: &[u64]) {
        let (width, group_limbs) = (self.width, GROUP * self.width);
        let tail = &bytemuck::cast_slice(&self.overflow)[..self.base.packing.length(&self.overflow)];
        let lengths = [self.degree * group_limbs, factors.len() * GROUP];
        let mut scratch = Scratch::new(lengths.iter().sum());
        let [multiples, products] = scratch.parts(lengths);
        for (group, elements) in row.chunks(group_limbs).enumerate() {
            checkpoint();
            multiples[..group_limbs].fill(0);
            for (lane, element) in elements.chunks_exact(width).enumerate() {
                let lines = multiples.as_chunks_mut::<GROUP>().0;
                lines.iter_mut().zip(element).for_each(|(line, &limb)| line[lane] = limb);
            }
            self.base.kernel().fill_multiples(tables, self.degree, tail, multiples.as_chunks_mut().0);
            products.fill(0);
            self.base.add_product(Product {
                target: products,
                coefficients: factors,
                coefficient_width: width,
                source: multiples,
                width: group_limbs,
            });
            for (target, product) in
                targets.chunks_exact_mut(row.len()).zip(products.chunks_exact(group_limbs))
            {
                let target = &mut target[group * group_limbs..][..elements.len()];
                for (lane, element) in (0..GROUP).zip(target.chunks_exact_mut(width)) {
                    let lines = product.as_chunks::<GROUP>().0;
                    element.iter_mut().zip(lines).for_each(|(limb, line)| *limb ^= line[lane]);
                }
            }
        }
    }
}
