//! Shortening a body without changing its syndrome, with vector instructions.
//!
//! A *round* is one byte of each word, and so the coefficient of one power of x. Cut the body into rows of
//! whole rounds. A row that ends e rounds before the body does stands for itself times x^e. Modulo the
//! words' generator polynomial, x^e has only r terms. So all rows come to one matrix product, whose r
//! results are added at the body's end, each a round after the other.
//!
//! What is left above the last r rounds is divided by Barrett's method: its product with the generator's reciprocal
//! is the quotient, and the quotient's with the generator leaves the remainder.

use smallvec::SmallVec;

use super::reed_solomon::ReedSolomon;
use crate::kernel::{Convolution, FOLD_SLACK, Fold, Kernel, Scratch};
use crate::packet::wire::bytes_mut;

/// With fewer rows, dividing all costs less.
const FEWEST_ROWS: usize = 4;

/// It has room for a datagram of the usual length, once that is folded.
pub(super) type ShortBody = SmallVec<[u8; 128]>;

/// A body with the same syndrome, which is shorter if that is worth the work. Its words end where they did,
/// and no word has more than `parity` bytes of parity.
pub(super) fn folded(codes: &ReedSolomon, body: &[u8], words: usize, parity: usize) -> ShortBody {
    let kernel = Kernel::current();
    if body.len() < (FEWEST_ROWS + 1) * FOLD_SLACK.max(words) || parity == 0 || !kernel.has_byte_shuffles() {
        return body.into();
    }
    let rounds_in_a_row = (FOLD_SLACK / words).max(1);
    let row_bytes = rounds_in_a_row * words;
    let rows = (body.len() - FOLD_SLACK) / row_bytes;
    let (rounds, odd_bytes) = (body.len() / words, body.len() % words);
    let exponents = rounds - rows * rounds_in_a_row..=rounds - rounds_in_a_row;
    let (divisor, tables) = (codes.divisor(parity), codes.tables());

    let rest = &body[rows * row_bytes..];
    let reach = row_bytes + (parity - 1) * words + odd_bytes;
    let (length, remainder_bytes) = (reach.max(rest.len()), parity * words);
    let top_bytes = length - remainder_bytes;
    // Zeros go before the short body and around its quotient, since the products read so far.
    let lengths = [top_bytes + length, top_bytes + 2 * remainder_bytes];
    let lengths = lengths.map(|bytes| (bytes + FOLD_SLACK).div_ceil(8));
    let mut scratch = Scratch::new(lengths.iter().sum());
    scratch.fill(0);
    let [short, quotient] = scratch.parts(lengths).map(bytes_mut);

    let end = top_bytes + length;
    short[end - rest.len()..end].copy_from_slice(rest);
    let mut fold = Fold {
        target: &mut short[end - reach..],
        source: body,
        row_bytes,
        terms: parity,
        shift: words,
        factors: divisor.falling_powers_of_x(exponents),
        factor_step: rounds_in_a_row,
    };
    kernel.fold(tables, &mut fold);

    let earlier_rounds = top_bytes / words;
    let mut division = Convolution {
        target: &mut quotient[remainder_bytes..],
        length: top_bytes,
        source: &short[top_bytes - earlier_rounds * words..],
        shift: words,
        factors: divisor.rising_reciprocal(earlier_rounds + 1),
    };
    kernel.convolve(tables, &mut division);
    quotient[remainder_bytes + top_bytes..][..FOLD_SLACK].fill(0);

    let remainder = &mut short[2 * top_bytes..];
    let mut subtraction = Convolution {
        target: remainder,
        length: remainder_bytes,
        source: &quotient[top_bytes..],
        shift: words,
        factors: divisor.rising_generator(),
    };
    kernel.convolve(tables, &mut subtraction);
    ShortBody::from_slice(&remainder[..remainder_bytes])
}
