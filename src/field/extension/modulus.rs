//! The choice of the polynomial that defines GF(q^m). It is part of the stored format.

use super::binary::Binary;
use super::dense::Dense;
use super::euclid::Modulus;
use super::quotient::Quotient;
use super::ternary::Ternary;
use super::{Extension, Field, Symbol, discriminant, zeros};
use crate::work::checkpoint;

/// For q = 2: the irreducible polynomial that is smallest as an integer.
pub(super) fn binary(base: &Field, degree: usize) -> Binary {
    if degree == 1 {
        return Binary::new(base, 1, 0);
    }
    // The others have 0 or 1 as a root.
    let mut tails = (1u64..).step_by(2).filter(|tail| tail.count_ones() % 2 == 0);
    tails.find_map(|tail| binary_field(base, degree, tail)).expect("the search is endless")
}

fn binary_field(base: &Field, degree: usize, tail: u64) -> Option<Binary> {
    let ring = Binary::new(base, degree, tail);
    let multiply = |a: &[u64], b: &[u64]| ring.scaled(a, b);
    // A product is far cheaper than a gcd here, so the first gcd covers many degrees.
    has_no_factor(base, &ring.modulus(), 16, multiply, |_, a| multiply(a, a)).then_some(ring)
}

/// For q > 2 it is the first irreducible one of these polynomials, whose short tails are drawn from
/// SplitMix64. Those that their discriminant rules out are skipped.
fn candidates(base: &Field, degree: usize) -> impl Iterator<Item = Vec<Symbol>> {
    let mut state = 0;
    let drawn = (0..).map(move |attempt: usize| {
        let mut modulus = vec![0; degree + 1];
        modulus[..degree.min(4 + attempt / degree)]
            .fill_with(|| (split_mix_64(&mut state) % u64::from(base.order())) as Symbol);
        modulus[degree] = 1;
        modulus
    });
    drawn.filter(|modulus| discriminant::allows_one_factor(base, modulus))
}

pub(super) fn ternary(base: &Field, degree: usize) -> Ternary {
    candidates(base, degree).find_map(|modulus| ternary_field(base, &modulus)).expect("the search is endless")
}

fn ternary_field(base: &Field, modulus: &[Symbol]) -> Option<Ternary> {
    let ring = Ternary::new(base, modulus);
    has_no_factor(base, modulus, 2, |a, b| ring.scaled(a, b), |_, a| ring.raised(a)).then_some(ring)
}

pub(super) fn dense(base: &Field, degree: usize) -> Dense {
    candidates(base, degree).find_map(|modulus| dense_field(base, &modulus)).expect("the search is endless")
}

fn dense_field(base: &Field, modulus: &[Symbol]) -> Option<Dense> {
    /// Most candidates fail before this many steps; for the others the matrix pays.
    const STEPS_WITHOUT_MATRIX: usize = 12;
    // Spreading takes e·p rounds of a few terms each, and the matrix m terms.
    let spreading_is_cheap = 4 * ((base.spec.exponent() * base.spec.characteristic) as usize) < modulus.len();
    let (ring, mut matrix) = (Quotient::new(base, modulus), None);
    let raise = |step: usize, a: &[u64]| {
        if step <= STEPS_WITHOUT_MATRIX || spreading_is_cheap {
            return ring.raise(a);
        }
        let mut image = vec![0; a.len()];
        ring.add_mapped(&mut image, a, matrix.get_or_insert_with(|| ring.frobenius_rows()));
        image
    };
    has_no_factor(base, modulus, 1, |a, b| ring.multiply(a, b), raise).then(|| Dense::new(ring, modulus))
}

/// The field modulo any monic polynomial, if it is irreducible. Short tails get the faster kernels.
pub(super) fn given(base: &Field, modulus: &[Symbol]) -> Option<Box<dyn Extension>> {
    let degree = modulus.len() - 1;
    let tail = base.packing.pack(&modulus[..degree]);
    let tail_degree = base.packing.length(&tail).saturating_sub(1);
    Some(match base.order() {
        2 if 2 * tail_degree <= degree.min(64) + 1 => {
            Box::new(binary_field(base, degree, tail[0])?.with_leaps())
        }
        3 if tail_degree < 32 => Box::new(ternary_field(base, modulus)?),
        _ => Box::new(dense_field(base, modulus)?),
    })
}

fn split_mix_64(state: &mut u64) -> u64 {
    *state = state.wrapping_add(0x9E37_79B9_7F4A_7C15);
    let mixed = (*state ^ (*state >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
    mixed ^ (mixed >> 31)
}

/// Ben-Or's test: a factor of degree i divides x^(q^i) − x. These are multiplied together, and
/// compared with the modulus at step `first_gcd` and then at growing intervals.
fn has_no_factor(
    base: &Field,
    modulus: &[Symbol],
    first_gcd: usize,
    multiply: impl Fn(&[u64], &[u64]) -> Vec<u64>,
    mut raise: impl FnMut(usize, &[u64]) -> Vec<u64>,
) -> bool {
    let last = (modulus.len() - 1) / 2;
    if last > 0 && modulus[0] == 0 {
        return false;
    }
    let (whole, mut x) = (Modulus::new(base, modulus), zeros(base.packing.width(modulus.len() - 1)));
    base.packing.set(&mut x, 1, 1);
    let (mut power, mut product, mut next_gcd) = (x.clone(), None::<Vec<u64>>, first_gcd);
    for step in 1..=last {
        checkpoint();
        power = raise(step, &power);
        let mut difference = power.clone();
        base.add_scaled(&mut difference, base.minus_one(), &x);
        if let Some(earlier) = product.take() {
            difference = multiply(&earlier, &difference);
        }
        if step != next_gcd && step != last {
            product = Some(difference);
        } else if whole.is_coprime(base, &difference) {
            next_gcd += step.div_ceil(2);
        } else {
            return false;
        }
    }
    true
}
