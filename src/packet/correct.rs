//! Recovering one generation. Errors sit in the same packets in every block, so they are located
//! once, and what is left is an erasure problem.

use super::frame::Frame;
use super::geometry::{Geometry, bytes};
use super::syndromes::{Incomplete, Syndromes};
use super::{Generation, PacketCodec};
use crate::linalg::{Matrix, Random, Subspace};
use crate::work::checkpoint;

/// Past this many dimensions beyond ℓ, which is more than any radius, no search is made.
const MOST_FOREIGN_DIMENSIONS: usize = 256;

pub(super) struct Corrected {
    pub(super) frame: Frame,
    pub(super) erasures: usize,
    pub(super) errors: usize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Failure {
    TooFew {
        missing: usize,
    },
    TooManyErrors,
    /// The packets agree with each other, but not with their checksum.
    Checksum {
        spare: usize,
    },
}

impl PacketCodec {
    pub(super) fn correct(&self, geometry: Geometry, generation: &Generation) -> Result<Corrected, Failure> {
        let (l, k) = (self.id().l, self.id().k);
        let received = Subspace::span(self.field(), geometry.read(generation));
        let dimension = received.dimension();
        let (block, guess) = match Syndromes::new(self, geometry, &received) {
            Err(Incomplete::TooFew { rank }) => return Err(Failure::TooFew { missing: k - rank }),
            Err(_) if dimension > l + MOST_FOREIGN_DIMENSIONS => return Err(Failure::TooManyErrors),
            Err(Incomplete::Inconsistent { block }) => (block, None),
            Ok(syndromes) => match syndromes.fill_losses() {
                Err(Incomplete::Inconsistent { block }) => (block, syndromes.guess_errors(block)),
                packets => {
                    let frame = packets.ok().and_then(|packets| self.open(geometry, &packets));
                    let frame = frame.ok_or(Failure::Checksum { spare: dimension - k })?;
                    return Ok(Corrected { frame, erasures: l - dimension, errors: 0 });
                }
            },
        };
        match guess.and_then(|packets| self.measure(geometry, &received, &packets)) {
            // No other codeword can be within the radius too.
            Some(corrected) if corrected.erasures + corrected.errors <= l - k => Ok(corrected),
            guess => (self.block_by_block(geometry, &received, block).or(guess))
                .or_else(|| self.all_blocks_together(geometry, &received))
                .ok_or(Failure::TooManyErrors),
        }
    }

    /// Completes the generation from `clean`, a subspace of `received`.
    fn complete(
        &self,
        geometry: Geometry,
        received: &Subspace,
        clean: &Subspace,
    ) -> Result<Option<Corrected>, Incomplete> {
        let syndromes = Syndromes::new(self, geometry, clean)?;
        Ok(self.measure(geometry, received, &*syndromes.fill_losses()?))
    }

    /// Decodes a block that shows errors and keeps the combinations that are clean in it, until no
    /// block shows any. Within the radius every block decodes, so this is certain; it also reaches
    /// past the radius when each block sees only a few of the errors.
    fn block_by_block(&self, geometry: Geometry, received: &Subspace, mut block: usize) -> Option<Corrected> {
        let (field, gabidulin, l) = (self.field(), self.code.first_gabidulin(), self.id().l);
        let headers = received.basis().select_range(0..l).widened(geometry.m);
        let mut kept: Option<Subspace> = None;
        loop {
            let message = gabidulin.decode(&headers, &geometry.block(received.basis(), block))?;
            let packets = kept.as_ref().unwrap_or(received).basis();
            let mut errors = geometry.block(packets, block);
            errors.add_product(field, &packets.select_range(0..l), &gabidulin.encode(&message));
            // The block fits no codeword, so the errors are not zero and a dimension goes.
            let clean = Subspace::span(field, errors.transposed()).orthogonal_complement(field);
            let narrowed = Subspace::span(field, clean.times(field, packets));
            match self.complete(geometry, received, kept.insert(narrowed)) {
                Ok(corrected) => return corrected,
                Err(Incomplete::TooFew { .. }) => return None,
                Err(Incomplete::Inconsistent { block: next }) => block = next,
            }
        }
    }

    /// The widest reach past the radius, and the slowest: it also copes with added packets and with
    /// few blocks. Probable for random errors, so only the checksum vouches for it.
    fn all_blocks_together(&self, geometry: Geometry, received: &Subspace) -> Option<Corrected> {
        let (field, basis) = (self.field(), received.basis());
        let headers = basis.select_range(0..self.id().l).widened(geometry.m);
        let mut guesses =
            self.code.first_gabidulin().clean_combinations(headers, self.sample_blocks(geometry, basis));
        guesses.find_map(|clean| {
            let kept = Subspace::span(field, Subspace::span(field, clean).basis().times(field, basis));
            self.complete(geometry, received, &kept).ok()?
        })
    }

    /// Enough blocks to span the errors: all of them, or pseudo-random sums of all.
    fn sample_blocks(&self, geometry: Geometry, packets: &Matrix) -> Vec<Matrix> {
        /// Each halves the chance that the sums miss an error, even for q = 2.
        const SPARE_SUMS: usize = 24;
        const SPAN_BYTES: usize = 256;
        let count = packets.rows() - self.id().k + SPARE_SUMS;
        if geometry.blocks() <= count {
            return (0..geometry.blocks()).map(|block| geometry.block(packets, block)).collect();
        }
        let mut random = Random::new(0, 0);
        let mut sums = vec![Matrix::zero(geometry.order, geometry.m, count); packets.rows()];
        for span in geometry.spans(SPAN_BYTES) {
            checkpoint();
            let weights = random.matrix(geometry.order, span.len() * geometry.symbols_per_byte(), count);
            for (row, sum) in sums.iter_mut().enumerate() {
                sum.add_product(self.field(), &geometry.planes(packets.row(row), &span), &weights);
            }
        }
        let block = |sum| {
            Matrix::from_fn(geometry.order, sums.len(), geometry.m, |row, plane| sums[row].get(plane, sum))
        };
        (0..count).map(block).collect()
    }

    /// Opens the frame in the generation's ℓ `packets`, and counts what `received` differs by.
    fn measure(&self, geometry: Geometry, received: &Subspace, packets: &Matrix) -> Option<Corrected> {
        let l = self.id().l;
        let errors = received.dimensions_outside(self.field(), packets, std::slice::from_ref(&(0..l)));
        Some(Corrected {
            frame: self.open(geometry, packets)?,
            erasures: l + errors - received.dimension(),
            errors,
        })
    }

    fn open(&self, geometry: Geometry, packets: &Matrix) -> Option<Frame> {
        let payloads: Vec<&[u8]> =
            (0..self.id().k).map(|row| &bytes(packets.row(row))[geometry.payload()]).collect();
        Frame::open(self.checksum_seed, payloads.concat())
    }
}
