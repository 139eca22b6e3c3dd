//! Every kernel that the CPU has, against schoolbook arithmetic and over every tail length.

use chacha20::ChaCha8Rng;
use chacha20::rand_core::{Rng, SeedableRng};

use super::memory::rows;
use super::*;

fn limbs(random: &mut ChaCha8Rng, count: usize) -> Vec<u64> {
    (0..count).map(|_| random.next_u64()).collect()
}

/// Checks `run` on symbols of `bits` bits below `order`, for widths in steps of `step` limbs.
fn check_products(
    (bits, order, step): (usize, u64, usize),
    mul_add: impl Fn(u64, u64, u64) -> u64,
    run: impl Fn(Kernel, &mut Product<'_>),
) {
    let mut random = ChaCha8Rng::seed_from_u64(order);
    let per_limb = 64 / bits;
    let unpack = |limbs: &[u64]| -> Vec<u64> {
        limbs
            .iter()
            .flat_map(|limb| (0..per_limb).map(move |i| (limb >> (i * bits)) & ((1 << bits) - 1)))
            .collect()
    };
    let pack = |symbols: &[u64]| -> Vec<u64> {
        symbols.chunks(per_limb).map(|limb| limb.iter().rev().fold(0, |limb, s| limb << bits | s)).collect()
    };
    let short = (step..=72).step_by(step).enumerate();
    let short = short.map(|(case, width)| {
        ([1, 2, 4, 5, 8, 13, 3, 11][case % 8], [1, 3, 8, 17, 0, 70, 260][case % 7], width)
    });
    // Single long rows go another way.
    let shapes = short.chain(
        [(1, 4, 128), (1, 7, 141), (1, 0, 172), (1, 10, 1099)]
            .map(|(rows, inner, width)| (rows, inner, width * step)),
    );
    for (case, (rows, inner, width)) in shapes.enumerate() {
        let coefficient_width = usize::max(inner, 1).div_ceil(per_limb);
        // Half of the cases have the symbols that overflow a sum first, without signs or with them.
        let mut draw = |count: usize| {
            let symbol =
                |limb: &u64| [limb % order, order / 2, limb % order, order - 1][(case + case / 4) % 4];
            pack(&limbs(&mut random, count * per_limb).iter().map(symbol).collect::<Vec<_>>())
        };
        let (start, coefficients, source) =
            (draw(rows * width), draw(rows * coefficient_width), draw(inner * width));
        let (mut sums, factors, terms) = (unpack(&start), unpack(&coefficients), unpack(&source));
        for (row, factors) in
            sums.chunks_mut(width * per_limb).zip(factors.chunks(coefficient_width * per_limb))
        {
            for (&factor, terms) in factors.iter().zip(terms.chunks(row.len())) {
                row.iter_mut().zip(terms).for_each(|(sum, &term)| *sum = mul_add(*sum, factor, term));
            }
        }
        let expected = pack(&sums);
        for kernel in Kernel::available() {
            let mut target = start.clone();
            run(
                kernel,
                &mut Product {
                    target: &mut target,
                    coefficients: &coefficients,
                    coefficient_width,
                    source: &source,
                    width,
                },
            );
            assert_eq!(target, expected, "{kernel:?}, order {order}, {rows} × {inner} × {width}");
        }
    }
}

#[test]
fn bit_products() {
    check_products((1, 2, 1), |sum, a, b| sum ^ (a & b), Kernel::bit_product);
    check_products((2, 3, 1), |sum, a, b| (sum + a * b) % 3, Kernel::small_product::<2>);
}

#[test]
fn byte_products() {
    for polynomial in [7u64, 37, 283, 285] {
        let degree = polynomial.ilog2();
        let multiply = |a: u64, b: u64| {
            (0..degree).rev().fold(0, |sum: u64, bit| {
                ((sum << 1) ^ ((sum >> (degree - 1)) * polynomial)) ^ (((b >> bit) & 1) * a)
            })
        };
        let tables = ByteTables::new(1 << degree, |a, b| multiply(a.into(), b.into()) as u8);
        check_products(
            (8, 1 << degree, 1),
            |sum, a, b| sum ^ multiply(a, b),
            |kernel, product| kernel.byte_product(&tables, product),
        );
        let row_by_row = |kernel: Kernel, product: &mut Product<'_>| {
            let factors = product.coefficients.chunks(product.coefficient_width);
            for (target, factors) in product.target.chunks_mut(product.width).zip(factors) {
                for (&factor, source) in
                    bytemuck::cast_slice(factors).iter().zip(product.source.chunks(product.width))
                {
                    kernel.add_scaled_bytes(&tables, target, factor, source);
                }
            }
        };
        if polynomial == 285 {
            check_products((8, 256, 1), |sum, a, b| sum ^ multiply(a, b), row_by_row);
        }
    }
}

#[test]
fn prime_products() {
    for p in [3, 17, 43, 127, 131, 257, 2887, 4093, 32_749, 32_771, 65_521] {
        let modulus = PrimeModulus::new(p as u32);
        check_products(
            (16, p, 4),
            |sum, a, b| (sum + a * b) % p,
            |kernel, product| kernel.prime_product(modulus, product),
        );
        let numbers = Vec::from_iter((0..4).chain(0..=u16::MAX));
        let as_limbs = |each: fn(u16, u16) -> u16| -> Vec<u64> {
            packed::<16>(&Vec::from_iter(numbers.iter().map(|&number| each(number, p as u16).into())))
        };
        for kernel in Kernel::available() {
            let mut results = [as_limbs(|number, _| number), as_limbs(|_, _| 0)];
            let [numbers, quotients] = &mut results;
            kernel.divide(modulus, numbers, quotients);
            assert!(results == [as_limbs(|n, p| n % p), as_limbs(|n, p| n / p)], "{kernel:?}, p = {p}");
        }
    }
}

/// Symbols of `BITS` bits, as limbs.
fn packed<const BITS: usize>(symbols: &[u64]) -> Vec<u64> {
    symbols
        .chunks(64 / BITS)
        .map(|limb| limb.iter().rev().fold(0, |limb, symbol| limb << BITS | symbol))
        .collect()
}

fn check_elimination<const BITS: usize>() {
    let (mut random, q) = (ChaCha8Rng::seed_from_u64(1), BITS as u64 + 1);
    for (width, count) in (1..=SHORT_BIT_ROWS).flat_map(|width| (0..=34).map(move |count| (width, count))) {
        // Few columns are in use, so that rows depend on each other and pivots reach the later limbs.
        let mut symbol =
            |column: usize| u64::from([0, 4, 17, 31, 63].contains(&(column % 64))) * random.next_u64() % q;
        let mut rows: Vec<Vec<u64>> =
            (0..count).map(|_| (0..64 / BITS * width).map(&mut symbol).collect()).collect();
        let (start, mut leads) = (packed::<BITS>(&rows.concat()), Vec::new());
        for index in 0..count {
            let Some(column) = rows[index].iter().position(|&symbol| symbol != 0) else { continue };
            leads.push((column, index));
            // Both 1 and 2 are their own inverses.
            let monic: Vec<u64> = rows[index].iter().map(|symbol| symbol * rows[index][column] % q).collect();
            for row in &mut rows {
                let factor = q - row[column];
                row.iter_mut()
                    .zip(&monic)
                    .for_each(|(symbol, monic)| *symbol = (*symbol + factor * monic) % q);
            }
            rows[index] = monic;
        }
        for kernel in Kernel::available() {
            let mut limbs = start.clone();
            assert_eq!(kernel.eliminate::<BITS>(&mut limbs, width), leads, "{kernel:?}");
            assert_eq!(limbs, packed::<BITS>(&rows.concat()), "{kernel:?}");
        }
    }
}

#[test]
fn eliminating_short_rows() {
    check_elimination::<1>();
    check_elimination::<2>();
}

/// sum + a·b modulo x^m − overflow, by long multiplication and long division.
fn ternary_mul_add(overflow: &[u64], sum: &[u64], a: &[u64], b: &[u64]) -> Vec<u64> {
    let m = sum.len();
    let mut product = [sum, &vec![0; m]].concat();
    for (i, a) in a.iter().enumerate() {
        product[i..].iter_mut().zip(b).for_each(|(sum, b)| *sum += a * b);
    }
    for top in (m..2 * m).rev() {
        let factor = product[top] % 3;
        product[top - m..].iter_mut().zip(overflow).for_each(|(sum, term)| *sum += factor * term);
    }
    product[..m].iter().map(|symbol| symbol % 3).collect()
}

#[test]
fn ternary_operations() {
    let mut random = ChaCha8Rng::seed_from_u64(3);
    let mut draw = |count: usize| Vec::from_iter(limbs(&mut random, count).iter().map(|limb| limb % 3));
    let degrees = [1, 2, 3, 4, 5, 11, 12, 15, 16, 17, 21, 22, 23, 31, 32, 33, 48, 49, 64, 65, 100, 255, 256];
    for (degree, terms) in
        degrees.into_iter().flat_map(|degree| [4, 9, 32].map(|terms| (degree, terms.min(degree))))
    {
        let overflow = draw(terms);
        let modulus = TernaryModulus { degree, overflow: packed::<2>(&overflow)[0] };
        let mul_add = |sum: &[u64], a: &[u64], b: &[u64]| ternary_mul_add(&overflow, sum, a, b);
        let (zero, scale, factors) = (vec![0; degree], draw(degree), [draw(degree), draw(degree)]);
        // For each element: the target, the two rows, and the result from each start.
        let element = |_| {
            let [old, a, b] = [(); 3].map(|()| draw(degree));
            let sum = mul_add(&mul_add(&zero, &factors[0], &a), &factors[1], &b);
            let square = mul_add(&zero, &old, &old);
            let [kept, scaled, cubed] = [&[1][..], &scale, &square].map(|factor| mul_add(&sum, factor, &old));
            [old, a, b, kept, scaled, cubed].map(|symbols| packed::<2>(&symbols))
        };
        let elements: Vec<_> = (0..if degree > 64 { 17 } else { 34 }).map(element).collect();
        let (scale, factors) = (&packed::<2>(&scale), &factors.map(|factor| packed::<2>(&factor)).concat());
        for length in (0..=elements.len()).filter(|length| degree <= 64 || length % 8 == 1) {
            let vector =
                |which: usize| Vec::from_iter(elements[..length].iter().flat_map(|all| all[which].clone()));
            let (rows, stride) = (&[vector(1), vec![0], vector(2)].concat(), vector(1).len() + 1);
            for (start, expected) in [Start::Kept, Start::Scaled(scale), Start::Cubed].into_iter().zip(3..) {
                for kernel in Kernel::available() {
                    let target = &mut vector(0);
                    kernel.ternary(modulus, &mut TernaryOp { target, start, factors, rows, stride });
                    assert_eq!(*target, vector(expected), "{kernel:?}, m = {degree}, {length} elements");
                }
            }
        }
    }
}

/// Shift and add, one bit at a time.
fn binary_product(modulus: BinaryModulus, a: &[u64], b: &[u64]) -> Vec<u64> {
    let (mut product, top) = (vec![0u64; a.len()], modulus.degree - 1);
    for bit in (0..modulus.degree).rev() {
        let overflow = (product[top / 64] >> (top % 64)) & 1;
        product[top / 64] ^= overflow << (top % 64);
        let mut carry = 0;
        for (limb, a) in product.iter_mut().zip(a) {
            (*limb, carry) = ((*limb << 1 | carry) ^ (a * ((b[bit / 64] >> (bit % 64)) & 1)), *limb >> 63);
        }
        product[0] ^= overflow * modulus.tail;
    }
    product
}

#[test]
fn carryless_operations() {
    let mut random = ChaCha8Rng::seed_from_u64(2);
    let degrees =
        [1, 2, 3, 8, 16, 31, 32, 33, 63, 64, 65, 66, 100, 127, 128, 129, 192, 257, 512, 513, 2047, 2048];
    for (degree, shortest) in degrees.into_iter().flat_map(|degree| [(degree, false), (degree, true)]) {
        let tail_bits = usize::min(degree, 64).div_ceil(2).min(degree - 1) + 1;
        let tail = if degree > 1 && shortest { 3 } else { (random.next_u64() | 1 << 63) >> (64 - tail_bits) };
        let modulus = BinaryModulus { degree, tail };
        let width = modulus.width();
        let xor = |a: &[u64], b: &[u64]| -> Vec<u64> { a.iter().zip(b).map(|(a, b)| a ^ b).collect() };
        let times = |a: &[u64], b: &[u64]| -> Vec<u64> {
            b.chunks(width)
                .zip(a.chunks(width).cycle())
                .flat_map(|(b, a)| binary_product(modulus, a, b))
                .collect()
        };
        // Long elements are slow to check, and all lengths of them take the same path.
        for length in (0..=17).filter(|length| width <= 4 || [0, 1, 3, 9].contains(length)) {
            let mut draw = |count: usize| {
                let mut elements = limbs(&mut random, count * width);
                elements.chunks_mut(width).for_each(|element| element[width - 1] >>= 64 * width - degree);
                elements
            };
            let (start, source, scale, factor) = (&draw(length), &draw(length), &draw(1), &draw(1));
            let (scaled, square) = (times(factor, source), times(source, source));
            let dot = times(start, source).chunks(width).fold(scale.clone(), |sum, term| xor(&sum, term));
            let expected = [
                xor(&xor(start, &scaled), &times(scale, start)),
                xor(&times(scale, start), &scaled),
                times(&square, &square),
                xor(&times(start, start), &scaled),
                dot,
            ];
            for kernel in Kernel::available() {
                let mut results = [start, start, start, start, scale].map(Vec::clone);
                let [added, combined, squared, square_added, sum] = &mut results;
                let (factors, rows, stride) =
                    (&[&factor[..], scale].concat(), &[&source[..], &[0], start].concat(), source.len() + 1);
                kernel
                    .binary(modulus, &mut BinaryOp::AddCombination { target: added, factors, rows, stride });
                kernel.binary(modulus, &mut BinaryOp::Combine { target: combined, scale, factor, source });
                kernel.binary(modulus, &mut BinaryOp::Square { target: squared, source, times: 2 });
                kernel.binary(modulus, &mut BinaryOp::SquareAdd { target: square_added, factor, source });
                kernel.binary(modulus, &mut BinaryOp::AddDot { sum, factors: start, source });
                assert_eq!(results, expected, "{kernel:?}, m = {degree}, {length} elements");
            }
        }
    }
}

/// Writes past the test harness's capture, so that a run that passes still says what it left out.
#[test]
fn the_kernels_that_this_cpu_cannot_try_are_named() {
    let (tried, untried): (Vec<_>, Vec<_>) =
        level::VARIANTS.iter().map(|&(name, _)| name).partition(|name| Kernel::detect(name).is_some());
    let line =
        format!("\nkernels tried: {}; NOT tried on this CPU: {}\n", tried.join(", "), untried.join(", "));
    std::io::Write::write_all(&mut std::io::stderr(), line.as_bytes()).unwrap();
    assert_eq!(tried.len(), Kernel::available().filter(|kernel| !matches!(kernel, Kernel::Wide(_))).count());
    assert_eq!(tried[0], "portable");
}

#[test]
fn transposition_of_every_shape_around_the_tiles() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let sides = [1, 2, 7, 8, 9, 15, 16, 17, 24, 31, 32, 33, 40, 64, 70];
    for (rows, columns) in sides.into_iter().flat_map(|rows| sides.map(|columns| (rows, columns))) {
        let mut source = vec![0; rows * columns];
        random.fill_bytes(&mut source);
        let expected = Vec::from_iter((0..source.len()).map(|at| source[at % rows * columns + at / rows]));
        for kernel in Kernel::available() {
            let mut target = vec![0; source.len()];
            kernel.transpose_bytes(&mut target, &source, columns);
            assert_eq!(target, expected, "{kernel:?}, {rows} × {columns}");
        }
    }
}

#[test]
fn interleaved_words_of_every_length_have_the_values_that_horner_gives() {
    let mut random = ChaCha8Rng::seed_from_u64(2);
    let multiply = |a: u8, b: u8| {
        (0..8).rev().fold(0u8, |sum, bit| (sum << 1) ^ ((sum >> 7) * 29) ^ ((b >> bit & 1) * a))
    };
    let tables = ByteTables::new(256, multiply);
    let of_alpha =
        Vec::from_iter(std::iter::successors(Some(1), |&power| Some(multiply(power, 2))).take(255));
    let powers: Vandermonde = std::array::from_fn(|j| std::array::from_fn(|i| of_alpha[i * j % 255]));
    for words in 1..=70 {
        for length in [words, 84 * words + 1, 85 * words + 1, 170 * words + words / 2, 255 * words] {
            let (mut body, points) = (vec![0; length], 1 + (words + length) % 16);
            random.fill_bytes(&mut body);
            let value = |word: usize, point: u8| {
                let coefficients = body[(length - words + word) % words..].iter().step_by(words);
                coefficients.fold(0, |value, byte| tables.multiply(value, point) ^ byte)
            };
            let expected = of_alpha[..points]
                .iter()
                .map(|&point| Vec::from_iter((0..words).map(|word| value(word, point))));
            let expected = Vec::from_iter(expected);
            for kernel in Kernel::available() {
                let row_bytes = words.next_multiple_of(kernel.vector_bytes());
                let mut values = vec![0xff; points * row_bytes];
                let mut operands =
                    WordValues { body: &body, words, powers: &powers, values: &mut values, row_bytes };
                kernel.word_values(&tables, &mut operands);
                let padded = expected.iter().map(|row| [&row[..], &vec![0; row_bytes - words]].concat());
                assert!(
                    values == padded.collect::<Vec<_>>().concat(),
                    "{kernel:?}, {words} words, {length} bytes"
                );
            }
        }
    }
}

#[test]
fn runs_of_every_length_are_copied_and_added_exactly() {
    let mut random = ChaCha8Rng::seed_from_u64(3);
    for run_bytes in 0..=MOST_RUN_BYTES {
        let (target_stride, source_stride, count) = (run_bytes + 3, run_bytes + run_bytes % 2, 3);
        let mut source = vec![0; 2 * source_stride + run_bytes];
        let mut start = vec![0; count * target_stride];
        random.fill_bytes(&mut source);
        random.fill_bytes(&mut start);
        let (mut copied, mut added) = (start.clone(), start.clone());
        for (run, byte) in (0..count).flat_map(|run| (0..run_bytes).map(move |byte| (run, byte))) {
            copied[run * target_stride + byte] = source[run * source_stride + byte];
            added[run * target_stride + byte] ^= source[run * source_stride + byte];
        }
        for kernel in Kernel::available() {
            let result = |operation: fn(Kernel, Runs<'_>)| {
                let (mut target, source) = (start.clone(), &source);
                operation(
                    kernel,
                    Runs { target: &mut target, target_stride, source, source_stride, count, run_bytes },
                );
                target
            };
            assert_eq!(result(Kernel::copy_runs), copied, "{kernel:?}, {run_bytes}");
            assert_eq!(result(Kernel::add_runs), added, "{kernel:?}, {run_bytes}");
        }
    }
}

#[test]
fn rows_are_refused_unless_the_last_ends_within_the_slice() {
    assert!(rows::has_rows(&[0; 25], 3, 10, 5) && !rows::has_rows(&[0; 24], 3, 10, 5));
    assert!(!rows::has_rows(&[0; 25], 3, usize::MAX / 2 + 1, 5));
    assert!(!rows::has_rows(&[0; 25], 3, 1, usize::MAX));
    assert_eq!(rows::read_rows(b"abcdefgh", 3, 2, |row| row[1]), *b"beh");
    let read = std::panic::catch_unwind(|| rows::read_rows::<_, 3>(b"abcdefg", 3, 2, |row| row[0]));
    let write = std::panic::catch_unwind(|| rows::write_rows(&mut [0; 7], 3, 2, [(); 3], |_, ()| {}));
    let visit = |target_bytes: usize, source_bytes: usize| {
        let (mut target, source) = (vec![0; target_bytes], vec![1; source_bytes]);
        let to = rows::Pieces { all: &mut target[..], stride: 2, bytes: 1 };
        rows::for_each_row(3, to, [rows::Pieces { all: &source, stride: 3, bytes: 2 }], |to, [from]| {
            to[0] = from[1]
        });
        target
    };
    assert_eq!(visit(5, 8), [1, 0, 1, 0, 1]);
    assert!(
        std::panic::catch_unwind(|| visit(4, 8)).is_err()
            && std::panic::catch_unwind(|| visit(5, 7)).is_err()
    );
    assert!(read.is_err() && write.is_err());
}

#[test]
fn convolutions_of_every_length() {
    let mut random = ChaCha8Rng::seed_from_u64(4);
    let multiply = |a: u8, b: u8| (0..8).fold(0, |sum, bit| sum ^ (a.rotate_left(bit) * (b >> bit & 1)));
    let tables = ByteTables::new(256, multiply);
    for length in 0..=140 {
        let (shift, mut factors) = (1 + length % 7, vec![0; length % 13]);
        let mut source = vec![0; length + factors.len() * shift + LINE_BYTES];
        let mut start = vec![0; length + LINE_BYTES];
        for bytes in [&mut source, &mut start, &mut factors] {
            random.fill_bytes(bytes);
        }
        let sum_at = |place: usize| {
            let terms = factors.iter().zip(source[place..].iter().step_by(shift));
            terms.fold(start[place], |sum, (&factor, &byte)| sum ^ multiply(factor, byte))
        };
        for kernel in Kernel::available() {
            let (target, source, factors) = (&mut start.clone(), &source, &factors);
            kernel.convolve(&tables, &mut Convolution { target, length, source, shift, factors });
            assert_eq!(target[..length], Vec::from_iter((0..length).map(sum_at)), "{kernel:?}, {length}");
        }
    }
}
