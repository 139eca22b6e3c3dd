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
        dispatch!(self, set => match (operands.values.len() / operands.row_bytes).div_ceil(3) {
            ..=2 => evaluate::<_, 2>(set.byte_lanes(), tables, operands),
            3..=4 => evaluate::<_, 4>(set.byte_lanes(), tables, operands),
            _ => evaluate::<_, 6>(set.byte_lanes(), tables, operands),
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

/// Each sum of the thirds serves `POINTS` points.
fn evaluate<S: ByteLanes + LimbLanes, const POINTS: usize>(
    lanes: S,
    tables: &ByteTables,
    operands: &mut WordValues<'_>,
) {
    const ONES_THEN_ZEROS: [[u8; LINE_BYTES]; 2] = [[u8::MAX; _], [0; _]];
    let WordValues { body, words, powers, row_bytes, ref mut values } = *operands;
    let rounds = (S::BYTES / words).clamp(1, MOST_ROUNDS_IN_A_ROW);
    let count = THIRD.min(body.len().div_ceil(words)).div_ceil(rounds);
    let rows = Rows { count, rounds, bytes: rounds * words };
    // Each part has room for a vector that spills.
    let third_limbs = (count * rows.bytes + S::BYTES).next_multiple_of(LINE_BYTES) / 8;
    let mut scratch = Scratch::new(3 * third_limbs + 3 * POINTS * 2 * S::LIMBS);
    let [low, middle, high, sums] =
        scratch.parts([third_limbs, third_limbs, third_limbs, 3 * POINTS * 2 * S::LIMBS]);
    let mut thirds = [low, middle, high].map(bytemuck::cast_slice_mut::<_, u8>);
    let (sums, mut pieces) = (bytemuck::cast_slice_mut::<_, u8>(sums), body.rchunks(THIRD * words));
    for third in &mut thirds {
        let piece = pieces.next().unwrap_or_default();
        let (zeros, rest) = third.split_at_mut(count * rows.bytes - piece.len());
        zeros.fill(0);
        rest[..piece.len()].copy_from_slice(piece);
    }
    lanes.run(
        #[inline(always)]
        move || {
            add_thirds(lanes, lanes.factor(tables, powers[1][THIRD]), &mut thirds);
            for column in (0..row_bytes).step_by(S::BYTES) {
                for (first, third) in thirds.iter().enumerate() {
                    let found =
                        sum_rows::<S, POINTS>(lanes, tables, &powers[first..], &third[column..], rows);
                    lanes.store_rows(&mut sums[first * 2 * S::BYTES..], 3 * 2 * S::BYTES, found);
                }
                let ones = S::BYTES.min(words - column);
                let mask = lanes.load_bytes(&ONES_THEN_ZEROS.as_flattened()[LINE_BYTES - ones..]);
                let sums = sums.chunks_exact(2 * S::BYTES).zip(powers);
                for (values, (sum, powers)) in values.chunks_exact_mut(row_bytes).zip(sums) {
                    let mut value = lanes.load_bytes(&sum[rows.bytes - words..]);
                    for (round, &power) in powers[..rounds].iter().enumerate().skip(1) {
                        let coefficients = lanes.load_bytes(&sum[rows.bytes - (round + 1) * words..]);
                        value =
                            lanes.mul_add(value, lanes.operand(coefficients), lanes.factor(tables, power));
                    }
                    lanes.store_bytes(&mut values[column..], lanes.and(value, mask));
                }
            }
        },
    );
}

/// Replaces a, b, c by a + ω^j·b + ω^2j·c for j = 0, 1, 2, where ω² = ω + 1.
#[inline(always)]
fn add_thirds<S: ByteLanes>(lanes: S, omega: S::Factor, thirds: &mut [&mut [u8]; 3]) {
    let [a, b, c] = thirds.each_mut().map(|third| third.chunks_exact_mut(S::BYTES));
    for ((a, b), c) in a.zip(b).zip(c) {
        let (low, high) = (lanes.load_bytes(a), lanes.load_bytes(c));
        let upper = lanes.xor(lanes.load_bytes(b), high);
        let second = lanes.mul_add(lanes.xor(low, high), lanes.operand(upper), omega);
        lanes.store_bytes(a, lanes.xor(low, upper));
        lanes.store_bytes(b, second);
        lanes.store_bytes(c, lanes.xor(second, upper));
    }
}

/// For every third of the `powers`: the first vectors of the rows, each times the power at which it ends.
#[inline(always)]
fn sum_rows<S: ByteLanes, const POINTS: usize>(
    lanes: S,
    tables: &ByteTables,
    powers: &[[u8; 256]],
    source: &[u8],
    rows: Rows,
) -> [S::Vector; POINTS] {
    let powers = &powers[..3 * POINTS - 2];
    let mut sums = [lanes.load_bytes(&source[(rows.count - 1) * rows.bytes..]); POINTS];
    for later in 1..rows.count {
        let start = (rows.count - 1 - later) * rows.bytes;
        let operand = lanes.operand(lanes.load_bytes(&source[start..start + S::BYTES]));
        for (point, sum) in sums.iter_mut().enumerate() {
            *sum = lanes.mul_add(
                *sum,
                operand,
                lanes.factor(tables, powers[3 * point][later * rows.rounds % 256]),
            );
        }
    }
    sums
}
