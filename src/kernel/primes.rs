//! Matrix products over GF(p), one symbol in 16 bits, reduced once a sum.
//! The compiler vectorises the fixed-size loops for each instruction set.

use super::Product;
use super::lanes::Vectors;

/// Rows hold a multiple of this many symbols.
pub(crate) const PRIME_LANES: usize = 16;

type Group = [u16; PRIME_LANES];

/// A prime below 2^16, with what reduction needs.
#[derive(Clone, Copy)]
pub(crate) struct PrimeModulus {
    prime: u32,
    /// ⌊2^32 / p⌋
    reciprocal: u32,
    /// 2^16 mod p
    carry: u32,
    /// How many products can be added to a symbol within 16 bits, and within 32.
    capacity: [usize; 2],
}

impl PrimeModulus {
    pub(crate) fn new(prime: u32) -> Self {
        let capacity = |limit: u32| ((limit - prime) / ((prime - 1) * (prime - 1))) as usize;
        Self {
            prime,
            reciprocal: ((1u64 << 32) / u64::from(prime)) as u32,
            carry: (1 << 16) % prime,
            capacity: [capacity(u16::MAX.into()), capacity(u32::MAX)],
        }
    }

    /// Barrett reduction: the estimated quotient is at most one short.
    #[inline(always)]
    pub(crate) fn reduce(self, value: u32) -> u16 {
        let quotient = ((u64::from(value) * u64::from(self.reciprocal)) >> 32) as u32;
        let rest = value.wrapping_sub(quotient.wrapping_mul(self.prime));
        rest.min(rest.wrapping_sub(self.prime)) as u16
    }

    #[inline(always)]
    fn reduce_short(self, value: u16) -> u16 {
        let quotient = ((u32::from(value) * (self.reciprocal >> 16)) >> 16) as u16;
        let rest = value.wrapping_sub(quotient.wrapping_mul(self.prime as u16));
        rest.min(rest.wrapping_sub(self.prime as u16))
    }
}

pub(super) fn product(set: impl Vectors, modulus: PrimeModulus, product: &mut Product<'_>) {
    let groups = product.width * 4 / PRIME_LANES;
    let target: &mut [Group] = bytemuck::cast_slice_mut(product.target);
    let source: &[Group] = bytemuck::cast_slice(product.source);
    let all_coefficients: &[u16] = bytemuck::cast_slice(product.coefficients);
    let terms = source.len() / groups;
    set.run(
        #[inline(always)]
        || {
            for (index, row) in target.chunks_exact_mut(groups).enumerate() {
                let coefficients = &all_coefficients[index * product.coefficient_width * 4..][..terms];
                for (column, group) in row.iter_mut().enumerate() {
                    let pairs = coefficients.iter().enumerate();
                    let pairs = pairs.map(|(term, &factor)| (factor, &source[term * groups + column]));
                    *group = if terms <= modulus.capacity[0] {
                        sum_in_16_bits(modulus, *group, pairs)
                    } else if terms <= modulus.capacity[1] {
                        sum_in_32_bits(modulus, *group, pairs)
                    } else {
                        sum_in_halves(modulus, *group, pairs)
                    };
                }
            }
        },
    );
}

#[inline(always)]
fn sum_in_16_bits<'a>(
    modulus: PrimeModulus,
    mut sums: Group,
    pairs: impl Iterator<Item = (u16, &'a Group)>,
) -> Group {
    for (factor, group) in pairs {
        for lane in 0..PRIME_LANES {
            sums[lane] = sums[lane].wrapping_add(factor.wrapping_mul(group[lane]));
        }
    }
    for sum in &mut sums {
        *sum = modulus.reduce_short(*sum);
    }
    sums
}

#[inline(always)]
fn sum_in_32_bits<'a>(
    modulus: PrimeModulus,
    mut start: Group,
    pairs: impl Iterator<Item = (u16, &'a Group)>,
) -> Group {
    let mut sums = [0u32; PRIME_LANES];
    for (factor, group) in pairs {
        for lane in 0..PRIME_LANES {
            sums[lane] = sums[lane].wrapping_add(u32::from(factor) * u32::from(group[lane]));
        }
    }
    for lane in 0..PRIME_LANES {
        start[lane] = modulus.reduce(sums[lane] + u32::from(start[lane]));
    }
    start
}

/// Sums the products modulo 2^32, and their high halves exactly, which together give the low
/// halves. Exact for fewer than 2^15 terms.
#[inline(always)]
fn sum_in_halves<'a>(
    modulus: PrimeModulus,
    mut start: Group,
    pairs: impl Iterator<Item = (u16, &'a Group)>,
) -> Group {
    let (mut wrapped, mut high) = ([0u32; PRIME_LANES], [0u32; PRIME_LANES]);
    for (factor, group) in pairs {
        for lane in 0..PRIME_LANES {
            let term = u32::from(factor) * u32::from(group[lane]);
            wrapped[lane] = wrapped[lane].wrapping_add(term);
            high[lane] = high[lane].wrapping_add(term >> 16);
        }
    }
    for lane in 0..PRIME_LANES {
        let low = wrapped[lane].wrapping_sub(high[lane] << 16) + u32::from(start[lane]);
        // 2^16 mod p is below 2^15, so both summands are below 2^31.
        start[lane] = modulus.reduce(low + u32::from(modulus.reduce(high[lane])) * modulus.carry);
    }
    start
}
