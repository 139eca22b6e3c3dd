//! Small polynomials over GF(p), written as integers in base p, and Conway's choice among them.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

const MAX_DEGREE: usize = 16;

/// The distinct primes that divide `number`.
pub(super) fn prime_factors(mut number: u32) -> impl Iterator<Item = u32> {
    let mut candidates = 2..;
    std::iter::from_fn(move || {
        (number > 1).then_some(())?;
        let mut small = candidates.by_ref().take_while(|candidate| candidate * candidate <= number);
        let prime = small.find(|&candidate| number.is_multiple_of(candidate)).unwrap_or(number);
        while number.is_multiple_of(prime) {
            number /= prime;
        }
        Some(prime)
    })
}

/// GF(p)[x] modulo a monic polynomial, by long multiplication: slow, and used only to make tables.
pub(super) struct Residues {
    p: u32,
    degree: usize,
    /// What x^degree equals.
    overflow: [u32; MAX_DEGREE],
}

fn digits(mut number: u32, p: u32) -> [u32; MAX_DEGREE] {
    let mut digits = [0; MAX_DEGREE];
    for digit in &mut digits {
        if number == 0 {
            break;
        }
        (number, *digit) = (number / p, number % p);
    }
    digits
}

impl Residues {
    pub(super) fn new(p: u32, polynomial: u32) -> Self {
        let overflow = digits(polynomial, p).map(|digit| (p - digit) % p);
        Self { p, degree: polynomial.ilog(p) as usize, overflow }
    }

    fn order(&self) -> u32 {
        self.p.pow(self.degree as u32)
    }

    pub(super) fn add_constant(&self, a: u32, constant: u32) -> u32 {
        a - a % self.p + (a + constant) % self.p
    }

    /// Fastest with the shorter factor as `b`.
    pub(super) fn multiply(&self, a: u32, b: u32) -> u32 {
        let (p, degree) = (u64::from(self.p), self.degree);
        let mut product = [0u64; 2 * MAX_DEGREE];
        let a = digits(a, self.p);
        for (j, b) in digits(b, self.p).into_iter().enumerate().filter(|(_, b)| *b != 0) {
            (0..degree).for_each(|i| product[i + j] += u64::from(a[i] * b));
        }
        for top in (degree..2 * degree - 1).rev() {
            if product[top] != 0 {
                let factor = product[top] % p;
                (0..degree).for_each(|i| product[top - degree + i] += factor * u64::from(self.overflow[i]));
            }
        }
        product[..degree].iter().rev().fold(0, |number, digit| number * p + digit % p) as u32
    }

    pub(super) fn power(&self, base: u32, exponent: u32) -> u32 {
        (0..u32::BITS - exponent.leading_zeros()).rev().fold(1, |power, bit| {
            let square = self.multiply(power, power);
            if (exponent >> bit) & 1 == 1 { self.multiply(square, base) } else { square }
        })
    }

    /// The residue of x.
    fn root(&self) -> u32 {
        if self.degree == 1 { self.overflow[0] } else { self.p }
    }

    /// The value of a polynomial over GF(p) at a residue.
    fn evaluate(&self, mut polynomial: u32, point: u32) -> u32 {
        let (mut value, mut place) = (0, self.p.pow(polynomial.ilog(self.p)));
        while place > 0 {
            value = self.add_constant(self.multiply(value, point), polynomial / place);
            (polynomial, place) = (polynomial % place, place / self.p);
        }
        value
    }

    /// Whether the powers of `element` are all the non-zero residues.
    pub(super) fn is_generator(&self, element: u32) -> bool {
        let units = self.order() - 1;
        self.power(element, units) == 1
            && prime_factors(units).all(|prime| self.power(element, units / prime) != 1)
    }
}

/// Trial division by every monic polynomial of at most half the degree.
pub(super) fn is_irreducible(p: u32, polynomial: u32) -> bool {
    let mut divisors = (1..=polynomial.ilog(p) / 2).flat_map(|degree| p.pow(degree)..2 * p.pow(degree));
    divisors.all(|divisor| {
        let residues = Residues::new(p, divisor);
        residues.evaluate(polynomial, residues.root()) != 0
    })
}

/// The Conway polynomial: the first, in Conway's order, that is primitive and agrees with those of
/// the subfields.
pub(super) fn polynomial(p: u32, degree: u32) -> u32 {
    static KNOWN: Mutex<BTreeMap<(u32, u32), u32>> = Mutex::new(BTreeMap::new());
    let known = || KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(&found) = known().get(&(p, degree)) {
        return found;
    }
    let order = p.pow(degree);
    let subfields: Vec<(u32, u32)> =
        prime_factors(degree).map(|prime| (p.pow(degree / prime), polynomial(p, degree / prime))).collect();
    // Conway's order counts with the signs of x^e − a₁x^(e−1) + a₂x^(e−2) − …
    let signed = |rank: u32| {
        let digits = digits(rank, p);
        (0..degree).rev().fold(1, |number, place| {
            let digit = digits[place as usize];
            number * p + if (degree - place) % 2 == 1 { (p - digit) % p } else { digit }
        })
    };
    let fits = |&candidate: &u32| {
        let residues = Residues::new(p, candidate);
        let root = residues.root();
        subfields.iter().all(|&(suborder, conway)| {
            residues.evaluate(conway, residues.power(root, (order - 1) / (suborder - 1))) == 0
        }) && residues.is_generator(root)
    };
    // The norm of the root is the root of the prime field's polynomial, which fixes the last digit.
    let (first, step) = if degree == 1 { (1, 1) } else { (2 * p - polynomial(p, 1), p as usize) };
    let found = (first..order).step_by(step).map(signed).find(fits).expect("Conway polynomials exist");
    known().insert((p, degree), found);
    found
}
