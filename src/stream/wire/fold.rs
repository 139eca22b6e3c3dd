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

use super::divisor::Divisor;
use super::reed_solomon::ReedSolomon;
use crate::kernel::{ByteTables, Convolution, FOLD_SLACK, Fold, Kernel, Scratch};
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
    let rest = &body[rows * row_bytes..];
    let reach = row_bytes + (parity - 1) * words + odd_bytes;

    let mut dividend = Dividend::zero(reach.max(rest.len()), parity * words);
    dividend.last(rest.len())[..rest.len()].copy_from_slice(rest);
    let divisor = codes.divisor(parity);
    let mut fold = Fold {
        target: dividend.last(reach),
        source: body,
        row_bytes,
        terms: parity,
        shift: words,
        factors: divisor.falling_powers_of_x(exponents),
        factor_step: rounds_in_a_row,
    };
    kernel.fold(codes.tables(), &mut fold);
    dividend.remainder(kernel, codes.tables(), divisor, words)
}

/// A folded body, and room for its quotient. The products read zeros before both, and after the quotient.
struct Dividend {
    scratch: Scratch,
    /// The bytes before the last r rounds. So many zeros go before them.
    top_bytes: usize,
    remainder_bytes: usize,
}

impl Dividend {
    fn zero(length: usize, remainder_bytes: usize) -> Self {
        let mut scratch = Scratch::new((3 * length + 2 * FOLD_SLACK).div_ceil(8));
        scratch.fill(0);
        Self { scratch, top_bytes: length - remainder_bytes, remainder_bytes }
    }

    fn end(&self) -> usize {
        2 * self.top_bytes + self.remainder_bytes
    }

    /// Its last `count` bytes, and what follows them.
    fn last(&mut self, count: usize) -> &mut [u8] {
        let start = self.end() - count;
        &mut bytes_mut(&mut self.scratch)[start..]
    }

    fn remainder(
        mut self,
        kernel: Kernel,
        tables: &ByteTables,
        divisor: &Divisor,
        words: usize,
    ) -> ShortBody {
        let (top_bytes, remainder_bytes, end) = (self.top_bytes, self.remainder_bytes, self.end());
        let (dividend, quotient) = bytes_mut(&mut self.scratch).split_at_mut(end + FOLD_SLACK);
        let earlier_rounds = top_bytes / words;
        let mut division = Convolution {
            target: &mut quotient[remainder_bytes..],
            length: top_bytes,
            source: &dividend[top_bytes - earlier_rounds * words..],
            shift: words,
            factors: divisor.rising_reciprocal(earlier_rounds + 1),
        };
        kernel.convolve(tables, &mut division);
        quotient[remainder_bytes + top_bytes..][..FOLD_SLACK].fill(0);

        let remainder = &mut dividend[end - remainder_bytes..];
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
}
