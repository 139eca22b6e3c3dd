//! Stickelberger's theorem, which rules out half of all polynomials over a field of odd order at
//! almost no cost: m minus the number of factors is even exactly if the discriminant is a square.

use super::quotient::power_by_squaring;
use super::{Field, Symbol};

/// False only if the monic `modulus` is reducible.
pub(super) fn allows_one_factor(base: &Field, modulus: &[Symbol]) -> bool {
    let (p, m) = (base.spec.characteristic as usize, modulus.len() - 1);
    if p == 2 {
        return true;
    }
    // Only the quadratic character of the resultant of g and g′ matters, so it is kept as a parity.
    let is_nonsquare =
        |a: Symbol| power_by_squaring(a, (base.order() - 1) / 2, |&a, &b| base.multiply(a, b)) != 1;
    let sign = |exponent: usize| exponent % 2 == 1 && is_nonsquare(base.minus_one());
    let (mut a, mut b) =
        (modulus.to_vec(), Vec::from_iter((1..=m).map(|i| base.multiply(modulus[i], (i % p) as Symbol))));
    let mut nonsquare = sign(m * (m - 1) / 2);
    trim(&mut b);
    // For r = a mod b: Res(a, b) = (−1)^(deg a · deg b) · lead(b)^(deg a − deg r) · Res(b, r).
    while let Some(&lead) = b.last() {
        let (degree_a, degree_b) = (a.len() - 1, b.len() - 1);
        while a.len() > degree_b {
            let (shift, factor) = (a.len() - b.len(), base.multiply(a[a.len() - 1], base.invert(lead)));
            base.add_scaled_symbols(&mut a[shift..], base.negate(factor), &b);
            trim(&mut a);
        }
        nonsquare ^= sign(degree_a * degree_b)
            ^ ((degree_a - a.len().saturating_sub(1)) % 2 == 1 && is_nonsquare(lead));
        if degree_b == 0 {
            return nonsquare == (m % 2 == 0);
        }
        (a, b) = (b, a);
    }
    // g and g′ share a factor.
    false
}

fn trim(polynomial: &mut Vec<Symbol>) {
    while polynomial.pop_if(|last| *last == 0).is_some() {}
}

#[cfg(test)]
#[test]
fn every_irreducible_polynomial_passes_and_about_half_of_the_others_do_not() {
    use crate::field::{FieldSpec, conway};
    for (p, m) in [(3u32, 1), (3, 2), (3, 3), (3, 4), (3, 6), (3, 7), (5, 4), (5, 5), (7, 3), (7, 4)] {
        let base = Field::new(FieldSpec::new(p.into(), None).unwrap());
        let passes = |&number: &u32| {
            allows_one_factor(&base, &Vec::from_iter((0..=m).map(|i| (number / p.pow(i) % p) as Symbol)))
        };
        let monic = p.pow(m)..2 * p.pow(m);
        assert!(
            monic.clone().filter(|&number| conway::is_irreducible(p, number)).all(|number| passes(&number)),
            "{p}^{m}"
        );
        assert!(m == 1 || monic.filter(passes).count() <= p.pow(m) as usize / 2, "{p}^{m}");
    }
}
