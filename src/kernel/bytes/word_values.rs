//! The values of interleaved words over GF(256) at α⁰, α¹, …, where α generates the field.
//!
//! A *round* is one byte of each word, and so the coefficient of one power of x. A word has at most 3 · 85 rounds,
//! and ω = α⁸⁵ is a cube root of 1. So its value at α^j is that of its three thirds added up with the factors 1, ω^j
//! and ω^2j, and only three such sums occur. They take one product for three bytes, and leave a third of the work.

use crate::kernel::lanes::{ByteLanes, InstructionSet, LimbLanes};
use crate::kernel::{ByteTables, Kernel, LINE_BYTES, Scratch};

/// A word's most rounds, divided by three.
const THIRD: usize = 85;
/// Rounds are first summed in rows that fill a vector, and then within the row. A longer row makes that too many.
const MOST_ROUNDS_IN_A_ROW: usize = 10;

/// Row j has the j-th powers of α⁰, α¹, …, α²⁵⁵.
pub(crate) type Vandermonde = [[u8; 256]; 18];

pub(crate) struct WordValues<'a> {
    /// Whole rounds end where it ends, with the constant coefficients.
    pub(crate) body: &'a [u8],
    pub(crate) words: usize,
    pub(crate) powers: &'a Vandermonde,
    /// A row of whole vectors for each point that is wanted. It gets a byte for each word, and then zeros.
    pub(crate) values: &'a mut [u8],
    pub(crate) row_bytes: usize,
}

impl Kernel {
    pub(crate) fn word_values(self, tables: &ByteTables, operands: &mut WordValues<'_>) {
        let points = (operands.values.len() / operands.row_bytes).div_ceil(3);
        dispatch!(self, set => match (points, operands.words > self.vector_bytes()) {
            (..=2, _) => evaluate::<_, 2, 1>(set.byte_lanes(), tables, operands),
            (3..=4, false) => evaluate::<_, 4, 1>(set.byte_lanes(), tables, operands),
            (3..=4, true) => evaluate::<_, 4, 2>(set.byte_lanes(), tables, operands),
            _ => evaluate::<_, 6, 1>(set.byte_lanes(), tables, operands),
        });
    }
}

/// How a third of the body is cut into rows.
#[derive(Clone, Copy)]
struct Rows {
    count: usize,
    rounds: usize,
    bytes: usize,
}

/// Each sum of the thirds serves `POINTS` points. A `STRIP` of vectors shares each factor.
fn evaluate<S: ByteLanes + LimbLanes, const POINTS: usize, const STRIP: usize>(
    lanes: S,
    tables: &ByteTables,
    operands: &mut WordValues<'_>,
) {
    let WordValues { body, words, powers, row_bytes, ref mut values } = *operands;
    let strip_bytes = STRIP * S::BYTES;
    let rounds = (S::BYTES / words).clamp(1, MOST_ROUNDS_IN_A_ROW);
    let count = THIRD.min(body.len().div_ceil(words)).div_ceil(rounds);
    let rows = Rows { count, rounds, bytes: rounds * words };
    // Each sum, of thirds or of rows, is followed by room for a strip that spills.
    let (end, sum_bytes) = (count * rows.bytes, 2 * strip_bytes);
    let third_bytes = (end + strip_bytes).next_multiple_of(LINE_BYTES);
    let mut scratch = Scratch::new(3 * (third_bytes + POINTS * sum_bytes) / 8);
    let (thirds, sums) = bytemuck::cast_slice_mut(&mut scratch).split_at_mut(3 * third_bytes);
    let mut pieces = body.rchunks(THIRD * words);
    for third in thirds.chunks_exact_mut(third_bytes) {
        let piece = pieces.next().unwrap_or_default();
        let (zeros, rest) = third[..end].split_at_mut(end - piece.len());
        zeros.fill(0);
        rest.copy_from_slice(piece);
    }
    lanes.run(
        #[inline(always)]
        move || {
            add_thirds(lanes, lanes.factor(tables, powers[1][THIRD]), thirds, end);
            for strip in (0..row_bytes).step_by(strip_bytes) {
                for first in 0..3 {
                    let source = &thirds[first * third_bytes + strip..];
                    let found = sum_rows::<S, POINTS, STRIP>(lanes, tables, &powers[first..], source, rows);
                    for (point, vectors) in found.into_iter().enumerate() {
                        lanes.store_rows(&mut sums[(3 * point + first) * sum_bytes..], S::BYTES, vectors);
                    }
                }
                for column in (strip..row_bytes.min(strip + strip_bytes)).step_by(S::BYTES) {
                    let mask = first_bytes(lanes, words - column);
                    let sums = sums.chunks_exact(sum_bytes).zip(powers);
                    for (values, (sum, powers)) in values.chunks_exact_mut(row_bytes).zip(sums) {
                        let value =
                            sum_rounds(lanes, tables, &powers[..rounds], &sum[column - strip..], words);
                        lanes.store_bytes(&mut values[column..], lanes.and(value, mask));
                    }
                }
            }
        },
    );
}

/// Replaces the first bytes of the thirds a, b, c by a + ω^j·b + ω^2j·c for j = 0, 1, 2, where ω² = ω + 1.
#[inline(always)]
fn add_thirds<S: ByteLanes>(lanes: S, omega: S::Factor, thirds: &mut [u8], end: usize) {
    let (a, rest) = thirds.split_at_mut(thirds.len() / 3);
    let (b, c) = rest.split_at_mut(a.len());
    let [a, b, c] = [a, b, c].map(|third| third[..end.next_multiple_of(S::BYTES)].chunks_exact_mut(S::BYTES));
    for ((a, b), c) in a.zip(b).zip(c) {
        let (low, high) = (lanes.load_bytes(a), lanes.load_bytes(c));
        let upper = lanes.xor(lanes.load_bytes(b), high);
        let second = lanes.mul_add(lanes.xor(low, high), lanes.operand(upper), omega);
        lanes.store_bytes(a, lanes.xor(low, upper));
        lanes.store_bytes(b, second);
        lanes.store_bytes(c, lanes.xor(second, upper));
    }
}

/// For every third of the `powers`: the first strips of the rows, each times the power at which it ends.
#[inline(always)]
fn sum_rows<S: ByteLanes, const POINTS: usize, const STRIP: usize>(
    lanes: S,
    tables: &ByteTables,
    powers: &[[u8; 256]],
    source: &[u8],
    rows: Rows,
) -> [[S::Vector; STRIP]; POINTS] {
    let powers = &powers[..3 * POINTS - 2];
    let strip_before = inlined!(|later: usize| {
        let start = (rows.count - 1 - later) * rows.bytes;
        lanes.load_rows::<STRIP>(&source[start..start + STRIP * S::BYTES], S::BYTES)
    });
    let mut sums = [strip_before(0); POINTS];
    for later in 1..rows.count {
        let vectors = strip_before(later);
        let mut operands = [lanes.operand(vectors[0]); STRIP];
        for vector in 1..STRIP {
            operands[vector] = lanes.operand(vectors[vector]);
        }
        for (point, sums) in sums.iter_mut().enumerate() {
            let factor = lanes.factor(tables, powers[3 * point][later * rows.rounds % 256]);
            for vector in 0..STRIP {
                sums[vector] = lanes.mul_add(sums[vector], operands[vector], factor);
            }
        }
    }
    sums
}

/// The same for the first vectors of the rounds in one row, which has one for each of the `powers`.
#[inline(always)]
fn sum_rounds<S: ByteLanes>(
    lanes: S,
    tables: &ByteTables,
    powers: &[u8],
    row: &[u8],
    words: usize,
) -> S::Vector {
    let mut start = (powers.len() - 1) * words;
    let mut sum = lanes.load_bytes(&row[start..]);
    for &power in &powers[1..] {
        start -= words;
        let coefficients = lanes.load_bytes(&row[start..start + S::BYTES]);
        sum = lanes.mul_add(sum, lanes.operand(coefficients), lanes.factor(tables, power));
    }
    sum
}

/// Ones in so many bytes, as far as a vector has them.
#[inline(always)]
fn first_bytes<S: ByteLanes>(lanes: S, count: usize) -> S::Vector {
    const ONES_THEN_ZEROS: [[u8; LINE_BYTES]; 2] = [[u8::MAX; _], [0; _]];
    lanes.load_bytes(&ONES_THEN_ZEROS.as_flattened()[LINE_BYTES.saturating_sub(count)..])
}
