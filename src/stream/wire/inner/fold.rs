//! Shortening a body without changing its syndrome, with vector instructions.
//!
//! A *round* is one byte of each word, and so the coefficient of one power of x. Cut the body into rows of
//! whole rounds. A row that ends e rounds before the body does stands for itself times x^e. Modulo the
//! words' generator polynomial, x^e has only r terms. So all rows come to one matrix product, whose r
//! results are added at the body's end, each a round after the other.
//!
//! What is left above the last r rounds is divided by Barrett's method: its product with the generator's reciprocal
//! is the quotient, and the quotient's with the generator leaves the remainder.

use std::ops::{Deref, DerefMut, Range};

use crate::generation::{bytes, bytes_mut};
use crate::kernel::{ByteTables, Convolution, FOLD_SLACK, Fold, FoldFactors, Kernel, Scratch};
use crate::stream::wire::divisor::Divisor;
use crate::stream::wire::reed_solomon::ReedSolomon;

/// With fewer rows, dividing all costs less.
const FEWEST_ROWS: usize = 4;

/// Some bytes in working memory.
pub(in crate::stream) struct ShortBody {
    scratch: Scratch,
    used: Range<usize>,
}

impl ShortBody {
    pub(super) fn copy_of(body: &[u8]) -> Self {
        let mut copy = Self { scratch: Scratch::new(body.len().div_ceil(8)), used: 0..body.len() };
        copy.copy_from_slice(body);
        copy
    }

    pub(super) fn keep_last(&mut self, count: usize) {
        self.used.start = self.used.end - count;
    }
}

impl Deref for ShortBody {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &bytes(&self.scratch)[self.used.clone()]
    }
}

impl DerefMut for ShortBody {
    fn deref_mut(&mut self) -> &mut [u8] {
        &mut bytes_mut(&mut self.scratch)[self.used.clone()]
    }
}

/// How the bodies of one length are shortened.
#[derive(Clone)]
pub(super) struct Folding {
    kernel: Kernel,
    tables: &'static ByteTables,
    divisor: &'static Divisor,
    words: usize,
    /// r, the most bytes of parity in a word.
    parity: usize,
    rounds_in_a_row: usize,
    /// Every `rounds_in_a_row`-th belongs to a row.
    factors: &'static [FoldFactors],
    /// The bytes of the rows, and of their sum.
    folded_bytes: usize,
    sum_bytes: usize,
    /// The bytes that are then left before the last r rounds, and their whole rounds.
    top_bytes: usize,
    top_rounds: usize,
}

impl Folding {
    /// `None` if it is not worth the work.
    pub(super) fn new(
        kernel: Kernel,
        codes: &'static ReedSolomon,
        body_bytes: usize,
        words: usize,
        parity: usize,
    ) -> Option<Self> {
        let is_long = body_bytes >= (FEWEST_ROWS + 1) * FOLD_SLACK.max(words);
        if !is_long || parity == 0 || !kernel.has_byte_shuffles() {
            return None;
        }
        let rounds_in_a_row = (FOLD_SLACK / words).max(1);
        let row_bytes = rounds_in_a_row * words;
        let rows = (body_bytes - FOLD_SLACK) / row_bytes;
        let rounds = body_bytes / words;
        let divisor = codes.divisor(parity);
        let folded_bytes = rows * row_bytes;
        let sum_bytes = row_bytes + (parity - 1) * words + body_bytes % words;
        let top_bytes = sum_bytes.max(body_bytes - folded_bytes) - parity * words;
        Some(Self {
            kernel,
            tables: codes.tables(),
            divisor,
            words,
            parity,
            rounds_in_a_row,
            factors: divisor.falling_powers_of_x(rounds - rows * rounds_in_a_row..=rounds - rounds_in_a_row),
            folded_bytes,
            sum_bytes,
            top_bytes,
            top_rounds: top_bytes / words,
        })
    }

    /// A body of r rounds with the same syndrome. Its words end where they did.
    pub(super) fn shorten(&self, body: &[u8]) -> ShortBody {
        let (top_bytes, remainder_bytes) = (self.top_bytes, self.parity * self.words);
        // The products read zeros before the dividend, and on both sides of the quotient.
        let end = 2 * top_bytes + remainder_bytes;
        let quotient_room = top_bytes + 2 * remainder_bytes + FOLD_SLACK;
        let mut scratch = Scratch::new((end + 2 * FOLD_SLACK + quotient_room).div_ceil(8));
        scratch.fill(0);
        let (dividend, quotient) = bytes_mut(&mut scratch).split_at_mut(end + 2 * FOLD_SLACK);

        let rest = &body[self.folded_bytes..];
        dividend[end - rest.len()..end].copy_from_slice(rest);
        self.add_rows(&mut dividend[end - self.sum_bytes..], body);

        let top = &dividend[top_bytes - self.top_rounds * self.words..];
        let reciprocal = self.divisor.rising_reciprocal(self.top_rounds + 1);
        self.add_product(&mut quotient[remainder_bytes..], top_bytes, top, reciprocal);
        quotient[remainder_bytes + top_bytes..][..FOLD_SLACK].fill(0);

        let remainder = &mut dividend[end - remainder_bytes..];
        self.add_product(remainder, remainder_bytes, &quotient[top_bytes..], self.divisor.rising_generator());
        ShortBody { scratch, used: end - remainder_bytes..end }
    }

    fn add_rows(&self, target: &mut [u8], body: &[u8]) {
        let mut fold = Fold {
            target,
            source: body,
            row_bytes: self.rounds_in_a_row * self.words,
            terms: self.parity,
            shift: self.words,
            factors: self.factors,
            factor_step: self.rounds_in_a_row,
        };
        self.kernel.fold(self.tables, &mut fold);
    }

    /// Adds `length` bytes of the product of the words in `source` with one polynomial.
    fn add_product(&self, target: &mut [u8], length: usize, source: &[u8], factors: &[u8]) {
        let mut product = Convolution { target, length, source, shift: self.words, factors };
        self.kernel.convolve(self.tables, &mut product);
    }
}
