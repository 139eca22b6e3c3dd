//! The one way in which a generation is recovered.
//!
//! Sound datagrams are tried first and alone, so k of them suffice whatever else has come. Then come
//! the clean combinations of the damaged ones, and last the damaged ones themselves.

use std::borrow::Cow;

use super::bodies::{Found, clean_combinations, corrected_frame, unmixed_frame};
use super::checks::Checks;
use super::gather::{Damaged, Gathered};
use super::schedule::{Due, Occasion};
use crate::generation::{Coder, PacketBasis};
use crate::linalg::Matrix;
use crate::stream::seal::bodies_of;
use crate::stream::wire::Frame;
use crate::work;

impl Gathered {
    /// Makes the attempts that are due.
    pub(super) fn recover(&mut self, coder: &Coder, occasion: Occasion) -> Option<Found> {
        if self.checks == Checks::IfTheChecksumFails && self.due(occasion).is_any() {
            if let Some(found) = self.recover_unchecked(coder) {
                return Some(found);
            }
            *self = self.checked();
            // If the checks have changed nothing, the same k bodies would fail again.
            let k = self.envelope.shape.code.k;
            if !self.needed_checks && self.sound.dimension() == k {
                self.schedule.note_failure(Due { sound_alone: true, with_damaged: false }, k);
            }
            self.needed_checks = true;
        }
        let due = self.due(occasion);
        if due.sound_alone {
            if let Some(found) = self.recover_from_sound(coder) {
                return Some(found);
            }
            self.schedule.note_failure(Due { with_damaged: false, ..due }, self.sound.dimension());
        }
        if due.with_damaged && self.keyring.is_some() {
            return self.recover_with_suspects(coder, occasion);
        }
        if due.with_damaged {
            if let Some(found) = self.recover_with_damaged(coder) {
                return Some(found);
            }
            self.schedule.note_failure(due, self.sound.dimension());
        }
        None
    }

    fn open_frame(&self, bytes: Vec<u8>) -> Option<Frame> {
        match &self.keyring {
            Some(keyring) => keyring.open(self.envelope, bytes, self.checks == Checks::IfTheChecksumFails),
            None => Frame::open(self.envelope, bytes),
        }
    }

    pub(super) fn recover_unmixed(&self) -> Option<Found> {
        unmixed_frame(&self.field, self.envelope, &self.sound, &|bytes| self.open_frame(bytes))
    }

    /// What costs no more to try on damaged bodies than on sound ones. With just k, no errors are searched for.
    fn recover_unchecked(&self, coder: &Coder) -> Option<Found> {
        let are_just_enough = self.sound.dimension() == self.envelope.shape.code.k;
        self.recover_unmixed().or_else(|| are_just_enough.then(|| self.solve_for_the_lost(coder))?)
    }

    fn recover_from_sound(&mut self, coder: &Coder) -> Option<Found> {
        let (k, dimension) = (self.envelope.shape.code.k, self.sound.dimension());
        let found = self.recover_unmixed().or_else(|| {
            self.needed_checks |= dimension > k;
            self.solve_for_the_lost(coder)
        })?;
        // Of just k, none can be spared.
        Some(Found { has_all_sound: dimension == k, ..found })
    }

    fn solve_for_the_lost(&self, coder: &Coder) -> Option<Found> {
        let interpolate = || work::if_affordable(|| self.interpolate(coder));
        let outcome = coder.should_interpolate(&self.sound).then(interpolate).flatten();
        outcome.unwrap_or_else(|| self.recover_with(coder, &[]))
    }

    /// For bodies that are as good as sound ones. A relay may have sent many more than their rank.
    pub(super) fn recover_with_clean(&self, coder: &Coder, mut clean: Vec<Vec<u8>>) -> Option<Found> {
        let mut basis = self.sound.clone();
        clean.retain(|body| basis.insert(coder.field(), body));
        let interpolate = || work::if_affordable(|| self.interpolate_frame(coder, &basis));
        let outcome = coder.should_interpolate(&basis).then(interpolate).flatten();
        drop(basis);
        outcome.unwrap_or_else(|| self.recover_with(coder, &clean))
    }

    fn interpolate_frame(&self, coder: &Coder, basis: &PacketBasis) -> Option<Found> {
        work::count(|| size_of_val(basis.rows()) * work::SCALAR_STEP);
        let frame = self.open_frame(coder.interpolate_frame(basis))?;
        Some(Found::new(frame, false))
    }

    /// Whether the ℓ bodies are wanted, and the tails that came are known to fit. With cleared padding they may not.
    fn keeps_tails(&self) -> bool {
        self.wants_bodies && self.checks == Checks::OnArrival && self.sound.geometry.padding_bits() == 0
    }

    fn interpolate(&self, coder: &Coder) -> Option<Found> {
        let geometry = self.sound.geometry;
        if !self.keeps_tails() {
            return self.interpolate_frame(coder, &self.sound);
        }
        work::count(|| size_of_val(self.sound.rows()) * work::SCALAR_STEP);
        let bodies = self.interpolated_bodies(coder);
        let frame = self.open_frame(geometry.payloads(&bodies.limbs()[..self.sound.rows().len()]))?;
        Some(Found { bodies: Some(bodies), ..Found::new(frame, false) })
    }

    fn interpolated_bodies(&self, coder: &Coder) -> Matrix {
        coder.interpolate_packets(&self.sound, |lost| {
            self.keyring.iter().for_each(|keyring| keyring.write_tags(coder.field(), self.envelope, lost));
            self.inner.seal_rows(lost);
        })
    }

    /// The ℓ bodies of what has been found. If the k of the data are at hand, only the others are made.
    pub(super) fn bodies_of(&self, found: &mut Found, coder: &Coder) -> Matrix {
        let has_the_data = found.has_all_sound && self.sound.is_the_first(self.envelope.shape.code.k);
        match found.bodies.take() {
            Some(bodies) => bodies,
            None if has_the_data && self.keeps_tails() => self.interpolated_bodies(coder),
            None => bodies_of(&found.frame, coder, self.keyring.as_deref()),
        }
    }

    fn recover_with_damaged(&self, coder: &Coder) -> Option<Found> {
        let damaged = Vec::from_iter(self.damaged.iter().map(|damaged| &damaged.body[..]));
        let clean = clean_combinations(coder.field(), self.envelope.shape, &self.inner, &damaged);
        if !clean.is_empty()
            && let Some(found) = self.recover_with(coder, &clean)
        {
            return Some(found);
        }
        self.recover_with(coder, &self.least_damaged())
    }

    /// Has the subspace code correct the sound bodies, followed by `others`.
    pub(super) fn recover_with(&self, coder: &Coder, others: &[Vec<u8>]) -> Option<Found> {
        let bodies = Vec::from_iter(self.sound.packets().chain(others.iter().map(Vec::as_slice)));
        // A matrix may be as large as a generation may.
        let most_bytes = self.most * self.envelope.shape.datagram_bytes;
        corrected_frame(coder, self.envelope, &bodies, self.schedule.sound_tried, most_bytes, &|bytes| {
            self.open_frame(bytes)
        })
    }

    /// Each brings its own errors, so few are taken beyond those that fill the generation. Those of
    /// their words that can be mended are.
    fn least_damaged(&self) -> Vec<Vec<u8>> {
        let l = self.envelope.shape.code.l;
        let taken = self.damaged.iter().take(l - self.sound.rank() + l.div_ceil(4));
        let mended = |damaged: &Damaged| {
            let mut body = Cow::from(&damaged.body);
            self.inner.mend(&mut body);
            body.into_owned()
        };
        taken.map(mended).collect()
    }
}
