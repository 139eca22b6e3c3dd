//! The datagrams that have come of one generation.

use std::borrow::Cow;
use std::sync::Arc;

use super::blame::{Blame, Origin};
use super::bodies::is_foreign;
use super::checks::Checks;
use super::schedule::{Due, Held, Occasion, Schedule};
use super::suspects::{SuspectAttempts, link_of_suspect};
use crate::field::Field;
use crate::generation::PacketBasis;
use crate::linalg::Matrix;
use crate::stream::seal::Keyring;
use crate::stream::view::DatagramView;
use crate::stream::wire::{CodeName, Condition, Envelope, InnerCode};

/// What a held datagram costs beside its bytes.
const BODY_OVERHEAD_BYTES: usize = 96;

#[derive(Clone)]
pub(super) struct Damaged {
    /// As it came. Mending some of its words is not linear, so damage would no longer cancel.
    pub(super) body: Vec<u8>,
    pub(super) condition: Condition,
    /// Only a node with a key tells the links apart.
    pub(super) link: usize,
    is_passed_on: bool,
}

#[derive(Clone)]
pub(in crate::stream) struct Gathered {
    pub(super) envelope: Envelope,
    pub(super) field: Field,
    /// With one, only bodies whose tags hold count as sound, and the others are held among the damaged ones.
    pub(super) keyring: Option<Arc<Keyring>>,
    pub(super) inner: InnerCode,
    /// The most bodies that are held: damaged ones make room, and sound ones that are so many and still fail
    /// are given up.
    pub(super) most: usize,
    pub(super) checks: Checks,
    /// Whether a body was harmed, or the sound ones needed more than an attempt without checks does.
    pub(super) needed_checks: bool,
    /// Whether the node will keep its ℓ bodies once it is recovered.
    pub(super) wants_bodies: bool,
    /// The independent ones of the sound and the mended bodies. Until the `checks` are made, all count as sound.
    pub(in crate::stream) sound: PacketBasis,
    /// For each of those, its origin if the caller gave one.
    origins: Vec<Option<Origin>>,
    /// Dependent bodies that have an origin, and so may be foreign.
    repeats: Vec<(Origin, Vec<u8>)>,
    /// The least damaged first.
    pub(super) damaged: Vec<Damaged>,
    pub(super) schedule: Schedule,
    pub(super) suspect_attempts: SuspectAttempts,
    /// How many of the sound dimensions a relay has passed on.
    sent_dimensions: usize,
}

impl Gathered {
    pub(super) fn new(
        envelope: Envelope,
        field: &Field,
        keyring: Option<Arc<Keyring>>,
        most: usize,
        checks: Checks,
    ) -> Self {
        Self {
            envelope,
            field: field.clone(),
            keyring,
            inner: envelope.shape.inner(),
            most,
            checks,
            needed_checks: false,
            wants_bodies: false,
            sound: PacketBasis::new(envelope.shape.body_geometry()),
            origins: Vec::new(),
            repeats: Vec::new(),
            damaged: Vec::new(),
            schedule: Schedule::default(),
            suspect_attempts: SuspectAttempts::default(),
            sent_dimensions: 0,
        }
    }

    pub(super) fn footprint(&self) -> usize {
        let others = self.repeats.len() + self.damaged.len();
        self.sound.footprint()
            + self.suspect_attempts.footprint()
            + size_of::<Option<Origin>>() * self.origins.capacity()
            + others * (self.envelope.shape.body_bytes() + BODY_OVERHEAD_BYTES)
    }

    /// Takes a datagram of the generation. One that has a link is always checked, and gets its origin.
    pub(super) fn insert(&mut self, datagram: &DatagramView<'_>, link: Option<usize>) -> Option<Origin> {
        if self.checks == Checks::IfTheChecksumFails {
            if link.is_none() && self.sound.insert(&self.field, &datagram.whole_body()) {
                self.origins.push(None);
                self.schedule.note_arrival(true);
                return None;
            }
            *self = self.checked();
        }
        let (body, condition) = datagram.mended(&self.inner);
        let condition = self.with_tag_checked(&body, condition);
        self.insert_checked(body, condition, link);
        link.map(|link| Origin { link, condition })
    }

    fn with_tag_checked(&self, body: &[u8], condition: Condition) -> Condition {
        self.keyring
            .as_ref()
            .map_or(condition, |keyring| keyring.judge(&self.field, self.envelope, body, condition))
    }

    /// What it would be if its bodies had been checked when they came.
    pub(super) fn checked(&self) -> Self {
        let mut checked =
            Self::new(self.envelope, &self.field, self.keyring.clone(), self.most, Checks::OnArrival);
        for body in self.sound.packets() {
            let (body, condition) = self.inner.mended_if_whole(body.into());
            let condition = self.with_tag_checked(&body, condition);
            checked.insert_checked(body, condition, None);
        }
        checked
    }

    pub(super) fn insert_checked(&mut self, body: Cow<'_, [u8]>, condition: Condition, link: Option<usize>) {
        let (l, most) = (self.envelope.shape.code.l, self.most);
        if condition <= Condition::Mended && (self.sound.is_full() || self.sound.dimension() >= most) {
            *self = Self::new(self.envelope, &self.field, self.keyring.clone(), most, Checks::OnArrival);
        }
        self.needed_checks |= condition != Condition::Sound;
        let origin = link.map(|link| Origin { link, condition });
        let is_new = if condition > Condition::Mended {
            self.insert_damaged(body, condition, link_of_suspect(link.filter(|_| self.keyring.is_some())))
        } else {
            self.insert_sound(body, origin)
        };
        self.schedule.note_arrival(is_new);
        let room = most - self.sound.dimension();
        match self.keyring {
            Some(_) => self.limit_suspects(room),
            None => self.damaged.truncate(room.min(2 * l + 16)),
        }
        self.repeats.truncate((room - self.damaged.len()).min(l));
    }

    fn insert_damaged(&mut self, body: Cow<'_, [u8]>, condition: Condition, link: usize) -> bool {
        let is_new = self.damaged.iter().all(|held| held.link != link || held.body != *body);
        if is_new {
            let place = self.damaged.partition_point(|held| held.condition < condition);
            self.damaged.insert(place, Damaged { body: body.into(), condition, link, is_passed_on: false });
            if self.keyring.is_some() {
                self.note_suspect(link);
            }
        }
        is_new
    }

    fn insert_sound(&mut self, body: Cow<'_, [u8]>, origin: Option<Origin>) -> bool {
        let is_new = self.sound.insert(&self.field, &body);
        if is_new {
            self.origins.push(origin);
        } else if let Some(origin) = origin {
            self.repeats.push((origin, body.into()));
        }
        is_new
    }

    /// How many more datagrams to ask for.
    pub(in crate::stream) fn lacking(&self) -> usize {
        match self.checks {
            Checks::OnArrival => self.envelope.shape.code.k.saturating_sub(self.sound.rank()).max(1),
            Checks::IfTheChecksumFails => self.checked().lacking(),
        }
    }

    /// Whether it is sealed and the node has no key, so that no candidate could be tested.
    pub(in crate::stream) fn is_blind(&self) -> bool {
        self.envelope.is_sealed() && self.keyring.is_none()
    }

    pub(super) fn due(&self, occasion: Occasion) -> Due {
        let held = Held { shape: self.envelope.shape, sound: &self.sound, damaged: self.damaged.len() };
        match self.checks {
            _ if self.is_blind() => Due::default(),
            Checks::OnArrival if self.keyring.is_some() => {
                Due { with_damaged: self.are_suspects_due(occasion), ..self.schedule.due(held, occasion) }
            }
            Checks::OnArrival => self.schedule.due(held, occasion),
            Checks::IfTheChecksumFails => self.schedule.due_unchecked(held, occasion),
        }
    }

    /// The sound and the mended bodies that have an origin, each with its place among all. Repeats come last.
    fn traced(&self) -> impl Iterator<Item = (usize, Origin, &[u8])> {
        let independent = self.origins.iter().copied().zip(self.sound.packets());
        let all = independent.chain(self.repeats.iter().map(|(origin, body)| (Some(*origin), &body[..])));
        all.enumerate().filter_map(|(place, (origin, body))| Some((place, origin?, body)))
    }

    /// Blames the links of the bodies that are not of the generation with these `bodies`, and gives the headers of
    /// the others that have a link. `has_all_sound` says that the independent ones need no test.
    pub(super) fn blame_foreign(
        &self,
        bodies: &Matrix,
        has_all_sound: bool,
        blame: &mut Blame,
    ) -> PacketBasis {
        let (mut headers, reduced) = match has_all_sound && self.origins.iter().all(Option::is_some) {
            true => (self.sound.headers_alone(), self.sound.dimension()),
            false => (PacketBasis::new(self.sound.geometry.without_payload()), 0),
        };
        for (place, origin, body) in self.traced().skip(reduced) {
            let is_known = has_all_sound && place < self.sound.dimension();
            if !is_known && is_foreign(&self.field, self.envelope, body, bodies) {
                blame.recount_as_foreign(origin);
            } else {
                headers.insert(&self.field, &body[..headers.geometry.packet_bytes()]);
            }
        }
        headers
    }

    /// The rank of the sound datagrams that came by one link.
    pub(in crate::stream) fn rank_by_link(&self, link: usize) -> usize {
        let mut headers = PacketBasis::new(self.envelope.shape.geometry().without_payload());
        for (_, _, body) in self.traced().filter(|(_, origin, _)| origin.link == link) {
            headers.insert(&self.field, &body[..headers.geometry.packet_bytes()]);
        }
        headers.rank()
    }

    /// Whether it has just k dimensions, all sound and none sent. So many combinations pass on all of them, and
    /// a recovery could remove no error from them.
    pub(in crate::stream) fn has_just_enough_to_pass_on(&self) -> bool {
        let k = self.envelope.shape.code.k;
        (self.sound.dimension(), self.sound.rank(), self.sent_dimensions) == (k, k, 0)
            && self.damaged.is_empty()
    }

    /// While the code can spare their share, no damaged body goes on: one more combination of the sound ones
    /// is then worth more.
    pub(in crate::stream) fn has_damaged_to_pass_on(&self) -> bool {
        let CodeName { l, k, .. } = self.envelope.shape.code;
        self.damaged.len() * k > self.sound.dimension() * (l - k)
            && self.damaged.iter().any(|body| !body.is_passed_on)
    }

    /// The damaged bodies among a relay's next `count`. Sound dimensions that it has not sent go first,
    /// and each damaged body goes once.
    pub(in crate::stream) fn pass_on_damaged(&mut self, count: usize) -> Vec<&[u8]> {
        let sound = count.min(self.sound.dimension() - self.sent_dimensions);
        self.sent_dimensions += sound;
        if !self.has_damaged_to_pass_on() {
            return Vec::new();
        }
        let waiting = self.damaged.iter_mut().filter(|damaged| !damaged.is_passed_on).take(count - sound);
        let mut bodies = Vec::new();
        for damaged in waiting {
            damaged.is_passed_on = true;
            bodies.push(&damaged.body[..]);
        }
        bodies
    }
}
