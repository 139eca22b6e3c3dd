//! Recovering one generation, as a sequence of steps from the cheapest on. `docs/algorithms.md`
//! derives them. Both packet fields have characteristic 2, so nothing here carries a sign.

mod arranged;
mod block_decoder;
mod blockwise;
mod checks;
mod common_faults;
mod elimination;
mod interpolate;
mod moore;
mod one_pass;
mod repair;
mod shared_errors;
mod solution;
mod syndromes;
mod without_division;
mod wordwise;

pub(super) use checks::Checks;

use super::Coder;
use crate::code::CodeId;
use crate::generation::{Geometry, Uncorrected};
use arranged::Arranged;
use blockwise::Blockwise;
use moore::MooreSyndromes;
use syndromes::Syndromes;

/// Whether some bytes are a frame that passes its checksum.
pub(crate) type FrameCheck<'a> = &'a dyn Fn(&[u8]) -> bool;

/// A recovered generation.
pub(crate) struct Corrected {
    /// The payloads of its first k packets, end to end.
    pub(crate) frame: Vec<u8>,
    /// Dimensions that had not arrived.
    pub(crate) erasures: usize,
    /// Foreign dimensions that were removed.
    pub(crate) errors: usize,
    /// Whether those are within the radius.
    pub(crate) guaranteed: bool,
}

impl Corrected {
    /// For packets that span `dimension`, of which `errors` are not the generation's.
    pub(super) fn new(id: &CodeId, frame: Vec<u8>, dimension: usize, errors: usize) -> Self {
        let erasures = id.l + errors - dimension;
        Self { frame, erasures, errors, guaranteed: erasures + errors <= id.radius() }
    }
}

impl Coder {
    /// The generation that these packets came from. If one is within the radius, it is that one,
    /// whatever the errors are. Past the radius it is one that passes the check.
    pub(crate) fn correct(
        &self,
        geometry: Geometry,
        packets: &[u64],
        check: FrameCheck<'_>,
    ) -> Result<Corrected, Uncorrected> {
        // Just k independent packets take the first two steps alone, and in a shorter way.
        if let Some(frame) = self.frame_if_just_enough(geometry, packets) {
            let found = check(&frame).then(|| Corrected::new(self.id(), frame, self.id().k, 0));
            return found.ok_or(Uncorrected::ChecksumMismatch);
        }

        // 1. Arrange the packets by their headers.
        let received = Arranged::new(self, geometry, packets, check)?;
        if received.is_the_data_alone() {
            return received.open_as_it_is().ok_or(Uncorrected::ChecksumMismatch);
        }

        // 2. Fill in the lost packets. Certain if there are no errors.
        let syndromes = Syndromes::new(&received);
        let mut guess = None;
        if let Some(repair) = syndromes.fill_losses() {
            guess = repair.open();
            if received.foreign.rows() == 0 {
                return guess.ok_or(Uncorrected::ChecksumMismatch);
            }
        }

        // 3. Locate errors that the blocks share. Probable, and certain once found within the radius.
        let mut errors_may_be_shared = true;
        if guess.is_none() {
            match shared_errors::remove_by_first_blocks(&syndromes) {
                Ok(found) => guess = found,
                Err(shared_errors::TooMany) => errors_may_be_shared = false,
            }
        }
        if let Some(found) = guess.take_if(|guess| guess.guaranteed || starts_past_the_radius(&syndromes)) {
            return Ok(found);
        }
        let moore = MooreSyndromes::new(&syndromes);
        if guess.is_none() && errors_may_be_shared {
            guess = shared_errors::remove_by_all_blocks(&moore);
        }
        if let Some(certain) = guess.take_if(|guess| guess.guaranteed) {
            return Ok(certain);
        }

        // 4. Decode each block alone. Certain: within the radius, so is every block.
        let mut blocks = Blockwise::new(&moore);
        let found = if blocks.decode_until_one_fails() {
            received.open(&blocks.codeword()).or(guess)
        } else {
            guess.or_else(|| Self::search_past_the_radius(&received, blocks))
        };
        found.ok_or(Uncorrected::TooManyErrors)
    }

    /// For when a block has failed, so that only the checksum can vouch for a result.
    fn search_past_the_radius(received: &Arranged<'_>, mut blocks: Blockwise<'_>) -> Option<Corrected> {
        // 5. Remove the faults that the decoded blocks have in common, such as wrong headers.
        let mended = common_faults::remove(received, &blocks.evidence()?);

        // 6. Decode the other blocks, with guesses for those that are just out of reach.
        let codeword = match mended {
            Some(mended) => Blockwise::new(&MooreSyndromes::new(&Syndromes::new(&mended))).finish(),
            None => blocks.finish(),
        };
        received.open(&codeword?)
    }
}

/// Whether one of the first blocks is past the radius, and so the generation is. That spares step 4 the
/// syndromes of all the others.
fn starts_past_the_radius(syndromes: &Syndromes<'_>) -> bool {
    let Arranged { coder, geometry, check, ref packets, ref present, ref foreign } = *syndromes.received;
    let [packets, foreign, values] =
        [packets, foreign, &syndromes.values].map(|rows| geometry.first_blocks(rows.limbs()));
    let received =
        Arranged { coder, geometry: geometry.narrow(), check, packets, present: present.clone(), foreign };
    let syndromes = Syndromes { received: &received, lost: syndromes.lost.clone(), values };
    !Blockwise::new(&MooreSyndromes::new(&syndromes)).decode_until_one_fails()
}
