//! When to try to recover a generation. Callers say what has happened, and this file alone decides.
//!
//! Each further datagram makes an attempt cheaper and likelier to succeed, but the user waits for it.

use super::budget::Account;
use crate::generation::{PacketBasis, packets_between_attempts};
use crate::stream::wire::Shape;

/// What has happened to a generation. Each allows more than the one before.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(in crate::stream) enum Occasion {
    /// A datagram came, and the caller does not mind waiting for the others.
    ArrivalWithMoreToCome,
    /// A datagram came.
    Arrival,
    /// A datagram of another generation came, or a relay must pass one on.
    SenderMovedOn,
    /// No more will come soon.
    Pause,
    /// The generation is about to be given up.
    LastChance,
}

impl Occasion {
    fn expects_no_more(self) -> bool {
        matches!(self, Self::Pause | Self::LastChance)
    }
}

/// What is held of a generation.
#[derive(Clone, Copy)]
pub(super) struct Held<'a> {
    pub(super) shape: Shape,
    pub(super) sound: &'a PacketBasis,
    pub(super) damaged: usize,
}

/// The datagrams that an attempt should use.
#[derive(Clone, Copy, Default)]
pub(super) struct Due {
    pub(super) sound_alone: bool,
    pub(super) with_damaged: bool,
}

/// What has come of one generation, and what has been tried.
#[derive(Clone, Default)]
pub(super) struct Schedule {
    pub(super) arrivals: usize,
    arrivals_at_last_attempt: usize,
    /// How many sound datagrams are known to fail.
    pub(super) sound_tried: usize,
    /// Whether something is held that no attempt with damaged datagrams has seen.
    has_untried: bool,
    pub(super) account: Account,
}

impl Due {
    pub(super) fn is_any(self) -> bool {
        self.sound_alone || self.with_damaged
    }
}

impl Schedule {
    pub(super) fn note_arrival(&mut self, is_new: bool) {
        self.arrivals += 1;
        self.has_untried |= is_new;
    }

    pub(super) fn note_failure(&mut self, tried: Due, sound_dimension: usize) {
        self.arrivals_at_last_attempt = self.arrivals;
        if tried.sound_alone {
            self.sound_tried = sound_dimension;
        }
        if tried.with_damaged {
            self.has_untried = false;
        }
    }

    pub(super) fn due(&self, held: Held<'_>, occasion: Occasion) -> Due {
        Due {
            sound_alone: self.are_sound_due(held, occasion),
            with_damaged: self.are_damaged_due(held, occasion),
        }
    }

    /// For datagrams that have not passed the inner code, so that their rank says nothing yet.
    pub(super) fn due_unchecked(&self, held: Held<'_>, occasion: Occasion) -> Due {
        let sound_alone = self.arrivals >= held.shape.code.k && !self.waits_for_all(held, occasion);
        Due { sound_alone, with_damaged: false }
    }

    /// Sound datagrams are tried as soon as k are independent.
    fn are_sound_due(&self, held: Held<'_>, occasion: Occasion) -> bool {
        let are_enough = held.sound.rank() >= held.shape.code.k && held.sound.dimension() > self.sound_tried;
        // The first attempt with sound datagrams never waits behind those with damaged ones.
        are_enough
            && !self.waits_for_all(held, occasion)
            && (self.sound_tried == 0 || self.may_try_again(held, occasion))
    }

    /// With more to come, wait for all ℓ datagrams, unless the k data datagrams arrived unmixed.
    fn waits_for_all(&self, held: Held<'_>, occasion: Occasion) -> bool {
        occasion == Occasion::ArrivalWithMoreToCome
            && self.arrivals < held.shape.code.l
            && !held.sound.is_the_first(held.shape.code.k)
    }

    /// Damaged datagrams cost more, so they wait until ℓ of any kind have come, or no more are expected.
    fn are_damaged_due(&self, held: Held<'_>, occasion: Occasion) -> bool {
        let code = held.shape.code;
        let are_enough = held.damaged > 0 && held.sound.rank() + held.damaged >= code.k;
        let are_all =
            self.arrivals >= code.l || occasion == Occasion::SenderMovedOn || occasion.expects_no_more();
        self.has_untried && are_enough && are_all && self.may_try_again(held, occasion)
    }

    fn may_try_again(&self, held: Held<'_>, occasion: Occasion) -> bool {
        let gap = packets_between_attempts(held.sound.geometry, self.sound_tried + held.damaged);
        occasion.expects_no_more()
            || held.sound.is_full()
            || self.arrivals - self.arrivals_at_last_attempt >= gap
    }
}
