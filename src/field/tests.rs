//! One suite of laws for every representation and kernel, and the choice of polynomials.

use super::conway::{self, Residues};
use super::*;
use crate::kernel::Kernel;
use crate::linalg::{Matrix, Random};

fn fields(q: u64, polynomial: Option<u64>) -> impl Iterator<Item = Field> {
    let spec = FieldSpec::new(q, polynomial).unwrap();
    Kernel::available().map(move |kernel| Field::with_kernel(spec, kernel))
}

#[test]
fn conway_polynomials_match_the_published_table() {
    // Frank Lübeck's table, with coefficients from the constant up.
    let table: [(u32, &[u32]); 9] = [
        (2, &[1, 1, 0, 1, 1, 0, 1]),
        (2, &[1, 1, 1, 1, 0, 1, 1, 0, 0, 0, 1]),
        (2, &[1, 1, 0, 1, 0, 1, 1, 1, 0, 0, 0, 0, 1]),
        (3, &[2, 0, 0, 2, 1]),
        (3, &[2, 2, 1, 0, 2, 0, 1]),
        (3, &[2, 1, 0, 0, 2, 2, 2, 0, 0, 0, 1]),
        (5, &[3, 3, 0, 1]),
        (7, &[3, 4, 5, 0, 1]),
        (251, &[6, 242, 1]),
    ];
    for (p, coefficients) in table {
        let expected = coefficients.iter().rev().fold(0, |number, digit| number * p + digit);
        assert_eq!(conway::polynomial(p, coefficients.len() as u32 - 1), expected, "p = {p}");
    }
}

#[test]
fn exactly_the_prime_powers_are_fields() {
    // 6,542 primes and 93 higher powers.
    assert_eq!((0..=65_537).filter(|&q| FieldSpec::new(q, None).is_ok()).count(), 6542 + 93);
}

#[test]
fn irreducible_polynomials_are_as_many_as_gauss_counts() {
    for (q, count) in [(4, 1), (16, 3), (256, 30), (9, 3), (81, 18), (125, 40)] {
        assert_eq!(
            (0..3 * q).filter(|&polynomial| FieldSpec::new(q, Some(polynomial)).is_ok()).count(),
            count
        );
    }
}

#[test]
fn base_fields_agree_with_polynomial_arithmetic() {
    let primes = [2, 3, 257, 65_521].map(|q| (q, None));
    let powers = [4, 9, 32, 81, 125, 243, 256, 512, 4096, 8192, 15_625, 16_807, 59_049, 63_001, 65_536]
        .map(|q| (q, None));
    let not_primitive = [(256, Some(283)), (16, Some(31)), (9, Some(10)), (65_536, Some(0x1_002B))];
    for field in primes
        .into_iter()
        .chain(powers)
        .chain(not_primitive)
        .flat_map(|(q, polynomial)| fields(q, polynomial))
    {
        let (q, p) = (field.order(), field.spec.characteristic);
        let residues = Residues::new(p, field.spec.polynomial.unwrap_or(p));
        let add = |a: u32, b: u32| {
            (0..field.spec.exponent()).map(|i| p.pow(i)).map(|at| (a / at + b / at) % p * at).sum::<u32>()
        };
        let mut random = Random::new(q.into(), 0);
        for _ in 0..300 {
            let (a, b) = (random.below(q), random.below(q));
            assert_eq!(
                u32::from(field.multiply(a as Symbol, b as Symbol)),
                residues.multiply(a, b),
                "q = {q}"
            );
            assert_eq!(u32::from(field.add(a as Symbol, b as Symbol)), add(a, b), "q = {q}");
            assert_eq!(field.add(a as Symbol, field.negate(a as Symbol)), 0);
            assert!(a == 0 || field.multiply(a as Symbol, field.invert(a as Symbol)) == 1, "q = {q}");
        }
        // Shapes on both sides of each choice between logarithms and planes.
        for (rows, terms, columns) in
            [(3, 150, 21), (1, 1, 5), (2, 3, 16), (19, 1, 70), (9, 32, 32), (1, 41, 33), (1, 1, 700)]
        {
            let (left, right) = (random.matrix(q, rows, terms), random.matrix(q, terms, columns));
            let mut sum = random.matrix(q, rows, columns);
            let expected = Matrix::from_fn(q, rows, columns, |row, column| {
                let products = (0..terms).map(|j| field.multiply(left.get(row, j), right.get(j, column)));
                products.fold(sum.get(row, column), |sum, product| field.add(sum, product))
            });
            sum.add_product(&field, &left, &right);
            assert_eq!(sum, expected, "q = {q}, {:?}", field.kernel());
        }
    }
}

/// Long multiplication and long division, symbol by symbol.
fn schoolbook_product(extension: &dyn Extension, a: &[u64], b: &[u64]) -> Vec<u64> {
    let (field, m, modulus) = (extension.base(), extension.degree(), extension.modulus());
    let mut product = vec![0; 2 * m];
    for (i, j) in (0..m).flat_map(|i| (0..m).map(move |j| (i, j))) {
        product[i + j] =
            field.add(product[i + j], field.multiply(field.packing.get(a, i), field.packing.get(b, j)));
    }
    for top in (m..2 * m).rev() {
        let factor = field.negate(product[top]);
        (0..=m).for_each(|i| {
            product[top - m + i] = field.add(product[top - m + i], field.multiply(factor, modulus[i]))
        });
    }
    Matrix::from_fn(field.order(), 1, m, |_, i| product[i]).limbs().to_vec()
}

/// Both vectors become a non-zero multiple of target − (target₀ / pivot₀) · pivot.
fn check_cancelling(extension: &dyn Extension, target: &[u64], pivot: &[u64]) {
    let width = extension.width();
    let monic = |vector: &[u64]| {
        let lead = vector.chunks(width).find(|element| !is_zero(element));
        lead.map(|lead| extension.scaled(&extension.invert(lead), vector))
    };
    let expected = |target: &[u64]| {
        let mut rest = target.to_vec();
        extension.add_scaled(&mut rest, &extension.base().negated(&target[..width]), &monic(pivot).unwrap());
        monic(&rest)
    };
    let given = [target.to_vec(), [&pivot[..width], &target[width..]].concat()];
    let expected = [expected(&given[0]), expected(&extension.raised(&given[1]))];
    for wanted in [[true, true], [true, false], [false, true]] {
        let [mut other, mut raised] = [0, 1].map(|i| if wanted[i] { given[i].clone() } else { Vec::new() });
        extension.cancel(&mut pivot.to_vec(), &mut other, &mut raised);
        assert_eq!(
            [monic(&other), monic(&raised)],
            [0, 1].map(|i| expected[i].clone().filter(|_| wanted[i]))
        );
    }
}

fn check_laws(extension: &dyn Extension) {
    let (field, m, width) = (extension.base(), extension.degree(), extension.width());
    let (q, mut random) = (field.order(), Random::new(m as u64, 1));
    let times = |a: &[u64], b: &[u64]| extension.scaled(a, b);
    let one = Matrix::unit_rows(q, 1, m);
    for length in [1, 2, 11] {
        let (factor, vector, other) =
            (random.matrix(q, 1, m), random.matrix(q, length, m), random.matrix(q, length, m));
        let scaled = times(factor.limbs(), vector.limbs());
        let mut raised = vec![1; length * width];
        extension.frobenius(&mut raised, vector.limbs());
        let (mut dot, mut sum) = (vec![0; width], vec![0; width]);
        extension.add_dot(&mut dot, vector.limbs(), other.limbs());
        for (i, a) in vector.limbs().chunks(width).enumerate() {
            assert_eq!(
                scaled[i * width..][..width],
                schoolbook_product(extension, factor.limbs(), a),
                "{q}^{m}"
            );
            let power = (0..q.ilog2()).rev().fold(a.to_vec(), |power, bit| {
                let square = times(&power, &power);
                if (q >> bit) & 1 == 1 { times(&square, a) } else { square }
            });
            assert_eq!(raised[i * width..][..width], power, "{q}^{m}");
            assert!(is_zero(a) || times(a, &extension.invert(a)) == one.limbs(), "{q}^{m}");
            extension.add_scaled(&mut sum, a, other.row(i));
        }
        assert_eq!(dot, sum, "{q}^{m}");
        if !is_zero(vector.row(0)) {
            check_cancelling(extension, other.limbs(), vector.limbs());
        }
        // Fermat: m Frobenius steps are the identity.
        for _ in 1..m {
            let previous = raised.clone();
            extension.frobenius(&mut raised, &previous);
        }
        assert_eq!(raised, vector.limbs(), "{q}^{m}");
    }
}

#[test]
fn every_extension_obeys_the_field_laws() {
    let degrees: [(u64, &[usize]); 11] = [
        (2, &[1, 2, 3, 8, 16, 32, 33, 63, 64, 65, 127, 128, 129, 200, 520]),
        (3, &[1, 2, 12, 16, 17, 32, 64, 100]),
        (5, &[2, 16, 50]),
        (4, &[1, 4, 8, 9, 65]),
        (9, &[1, 5, 33]),
        (256, &[1, 2, 16, 33, 64]),
        (251, &[3, 20]),
        (65_521, &[1, 5, 32, 49]),
        (59_049, &[2, 17]),
        (63_001, &[4]),
        (65_536, &[4, 17]),
    ];
    for (q, degrees) in degrees {
        for field in fields(q, None) {
            degrees.iter().for_each(|&m| check_laws(&*field.extension(m)));
        }
    }
}

#[test]
fn outer_products_are_the_products_of_their_elements() {
    let mut random = Random::new(9, 0);
    for q in [2, 4, 5, 256] {
        for (base, m) in
            fields(q, None).flat_map(|base| [1, 2, 7, 8, 9, 31, 32, 64].map(|m| (base.clone(), m)))
        {
            // The second has a tail that reaches every limb.
            let mut drawn = || [random.matrix(base.order(), 1, m).to_symbols(), vec![1]].concat();
            let long_tailed = (m < 32).then(|| {
                std::iter::repeat_with(&mut drawn).find_map(|modulus| base.extension_modulo(&modulus))
            });
            for extension in [base.extension(m)].into_iter().chain(long_tailed.flatten()) {
                let (count, length) = (3 + m % 4, [4, 8, 11][m % 3]);
                let [factors, row, mut sums] =
                    [count, length, count * length].map(|rows| random.matrix(base.order(), rows, m));
                let mut expected = sums.clone();
                for place in 0..expected.rows() {
                    let product =
                        schoolbook_product(&*extension, factors.row(place / length), row.row(place % length));
                    base.add_scaled(expected.row_mut(place), 1, &product);
                }
                extension.add_outer(sums.limbs_mut(), factors.limbs(), row.limbs());
                assert_eq!(sums, expected, "q = {q}, m = {m}, {:?}", base.kernel());
            }
        }
    }
}

#[test]
fn any_irreducible_modulus_gives_a_field() {
    let mut random = Random::new(5, 0);
    for (q, degrees) in
        [(2, &[1, 2, 8, 63, 64, 65, 130][..]), (3, &[1, 7, 32, 33, 70]), (4, &[9]), (9, &[17]), (256, &[50])]
    {
        let field = Field::new(FieldSpec::new(q, None).unwrap());
        for &m in degrees {
            let mut moduli = std::iter::repeat_with(|| {
                [random.matrix(q as u32, 1, m).to_rows().concat(), vec![1]].concat()
            });
            check_laws(&*moduli.find_map(|modulus| field.extension_modulo(&modulus)).unwrap());
            let ours = field.extension(m).modulus();
            assert_eq!(field.extension_modulo(&ours).unwrap().modulus(), ours);
        }
    }
}

#[test]
fn the_moduli_that_are_taken_are_as_many_as_gauss_counts() {
    for (q, m, expected) in
        [(2u32, 1, 2), (2, 2, 1), (2, 10, 99), (3, 1, 3), (3, 6, 116), (4, 4, 60), (5, 3, 40)]
    {
        let field = Field::new(FieldSpec::new(q.into(), None).unwrap());
        let monic = |tail: u32| {
            (0..=m).map(|place| ((q.pow(m) + tail) / q.pow(place) % q) as Symbol).collect::<Vec<_>>()
        };
        let taken = (0..q.pow(m)).filter_map(|tail| field.extension_modulo(&monic(tail))).count();
        assert_eq!(taken, expected, "GF({q}^{m})");
    }
}

#[test]
fn elements_and_polynomials_are_read_as_programs_write_them() {
    let field = |q, polynomial| Field::new(FieldSpec::new(q, polynomial).unwrap());
    // The values are GAP's and Sage's.
    for (q, text, expected) in [
        (2, "0*Z(2)", 0),
        (7, "Z(7)", 3),
        (7, "Z(7)^4", 4),
        (7, "-1", 6),
        (9, "-1", 2),
        (9, "Z(3)", 2),
        (9, "Z(3^2)^2", 4),
        (9, "2*z2+1", 7),
        (16, "Z(4)", 6),
        (16, "a^4", 3),
        (256, "α^7+α", 130),
    ] {
        assert_eq!(notation::Reader::new(&field(q, None)).symbol(text), Ok(expected), "{text} in GF({q})");
    }
    // Modulo t² + 1, the roots of Conway's x² + 2x + 2 are t + 2 and 2t + 2.
    assert_eq!(notation::Reader::new(&field(9, Some(10))).symbol("Z(9)"), Ok(5));
    for (q, text) in
        [(4, "Z(8)"), (4, "Z(3)"), (4, "Z(1)"), (5, "a"), (5, "5"), (5, "-5"), (9, "-4"), (4, "a+"), (4, "")]
    {
        assert!(notation::Reader::new(&field(q, None)).symbol(text).is_err(), "{text} in GF({q})");
    }

    for (q, text, expected) in [
        (2, "x^3 + x + 1", &[1, 1, 0, 1][..]),
        (2, "1+t**2+t**3", &[1, 0, 1, 1]),
        (2, "0xB", &[1, 1, 0, 1]),
        (2, "11", &[1, 1, 0, 1]),
        (3, "x_1^3-x_1+Z(3)^0", &[1, 2, 0, 1]),
        (4, "x^3 + 2x + 3", &[3, 2, 0, 1]),
        (4, "x^3 + (z2 + 1)*x^2 + x + z2", &[2, 1, 3, 1]),
        (9, "y^3 + (2*z2 + 2)*y + 2*z2 + 1", &[7, 8, 0, 1]),
        (4, "x^2+Z(2^2)^2*x+Z(2^2)", &[2, 3, 1]),
    ] {
        assert_eq!(
            notation::Reader::new(&field(q, None)).polynomial(text, 3).as_deref(),
            Ok(expected),
            "{text}"
        );
    }
    for text in [
        "",
        "x^4+1",
        "x^3+x^3+1",
        "x^3+2",
        "x^3+y",
        "x^3++1",
        "x^",
        "(x+1)*(x+1)",
        "16",
        "x^99999999999999999999",
    ] {
        assert!(notation::Reader::new(&field(2, None)).polynomial(text, 3).is_err(), "{text}");
    }
}

#[test]
fn the_moduli_are_the_stored_ones() {
    let vectors: serde_json::Value =
        serde_json::from_str(include_str!("../../tests/data/vectors.json")).unwrap();
    for vector in vectors["fields"].as_array().unwrap() {
        for field in fields(vector["q"].as_u64().unwrap(), vector["field_polynomial"].as_u64()) {
            let modulus = field.extension(vector["m"].as_u64().unwrap() as usize).modulus();
            assert_eq!(serde_json::json!(modulus), vector["modulus"], "{:?}", field.kernel());
        }
    }
}

#[test]
fn binary_moduli_are_the_smallest_irreducible_and_short_enough_for_two_folds() {
    let field = Field::new(FieldSpec::new(2, None).unwrap());
    for m in 2..=160 {
        let modulus = field.extension(m).modulus();
        let tail_degree = modulus[..m].iter().rposition(|&c| c == 1).unwrap();
        assert!(2 * tail_degree <= m.min(64) + 1, "m = {m}");
        if m <= 20 {
            let smallest = (1 << m..).find(|&candidate| conway::is_irreducible(2, candidate));
            assert_eq!(Some(modulus.iter().rev().fold(0, |number, &c| number << 1 | u32::from(c))), smallest);
        }
    }
}
