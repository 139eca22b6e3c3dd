//! The datagrams that have come of one generation, and its recovery from them.
//!
//! Sound datagrams are tried first and alone, so k of them suffice whatever else has come. Then come
//! the clean combinations of the damaged ones, and last the damaged ones themselves.

use std::borrow::Cow;
use std::cell::RefCell;

use super::blame::Origin;
use super::view::DatagramView;
use super::wire::{CodeName, Condition, Envelope, Frame, InnerCode, to_blocks, to_planes};
use crate::field::Field;
use crate::linalg::{Matrix, Subspace};
use crate::packet::coding::{Coder, PacketBasis, packets_between_attempts, rows_of};
use crate::packet::wire::{bytes, bytes_mut};

/// What a held datagram costs beside its bytes.
const BODY_OVERHEAD_BYTES: usize = 96;

/// How hard an attempt at recovery tries.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Effort {
    /// Only once ℓ datagrams have come, or just those of the data. Each dimension that arrives makes it cheaper.
    WhenAllHaveCome,
    /// Only if enough has come since the last, and with sound datagrams until ℓ of any kind have come.
    WhenDue,
    /// The same, with damaged datagrams too: the sender has gone on to another generation.
    SenderMovedOn,
    /// With all that no attempt has seen.
    Now,
}

struct Damaged {
    /// As it came. Mending some of its words is not linear, so damage would no longer cancel.
    body: Vec<u8>,
    condition: Condition,
    is_passed_on: bool,
}

pub(super) struct Gathered {
    envelope: Envelope,
    inner: InnerCode,
    /// The independent ones of the sound and the mended bodies.
    pub(super) sound: PacketBasis,
    /// For each of those, its origin if the caller gave one.
    origins: Vec<Option<Origin>>,
    /// Dependent bodies that have an origin, and so may be foreign.
    repeats: Vec<(Origin, Vec<u8>)>,
    /// The least damaged first.
    damaged: Vec<Damaged>,
    /// How many sound ones are known to fail.
    sound_tried: usize,
    /// Whether something is held that no attempt with damaged datagrams has seen.
    has_news: bool,
    /// How many of the sound dimensions a relay has passed on.
    sent_dimensions: usize,
    arrivals: usize,
    arrivals_at_last_attempt: usize,
}

impl Gathered {
    pub(super) fn new(envelope: Envelope) -> Self {
        Self {
            envelope,
            inner: envelope.shape.inner(),
            sound: PacketBasis::new(envelope.shape.body_geometry()),
            origins: Vec::new(),
            repeats: Vec::new(),
            damaged: Vec::new(),
            sound_tried: 0,
            has_news: false,
            sent_dimensions: 0,
            arrivals: 0,
            arrivals_at_last_attempt: 0,
        }
    }

    pub(super) fn footprint(&self) -> usize {
        let others = self.repeats.len() + self.damaged.len();
        self.sound.footprint()
            + size_of::<Option<Origin>>() * self.origins.capacity()
            + others * (self.envelope.shape.body_bytes() + BODY_OVERHEAD_BYTES)
    }

    /// Takes a datagram of the generation, and says how it came. At most `most` are held: damaged ones make
    /// room, and sound ones that are so many and still fail are given up.
    pub(super) fn insert(
        &mut self,
        field: &Field,
        datagram: &DatagramView<'_>,
        link: Option<usize>,
        most: usize,
    ) -> Condition {
        let (body, condition) = datagram.mended(&self.inner);
        let l = self.envelope.shape.code.l;
        if condition <= Condition::Mended && (self.sound.is_full() || self.sound.dimension() >= most) {
            *self = Self::new(self.envelope);
        }
        self.arrivals += 1;
        let origin = link.map(|link| Origin { link, condition });
        if condition > Condition::Mended {
            if self.damaged.iter().all(|held| held.body != *body) {
                let place = self.damaged.partition_point(|held| held.condition < condition);
                self.damaged.insert(place, Damaged { body: body.into(), condition, is_passed_on: false });
                self.has_news = true;
            }
        } else if self.sound.insert(field, &body) {
            self.origins.push(origin);
            self.has_news = true;
        } else if let Some(origin) = origin {
            self.repeats.push((origin, body.into()));
        }
        let room = most - self.sound.dimension();
        self.damaged.truncate(room.min(2 * l + 16));
        self.repeats.truncate((room - self.damaged.len()).min(l));
        condition
    }

    /// How many more datagrams to ask for.
    pub(super) fn lacking(&self) -> usize {
        self.envelope.shape.code.k.saturating_sub(self.sound.rank()).max(1)
    }

    /// Whether [`Self::recover`] would try anything.
    pub(super) fn is_worth(&self, effort: Effort) -> bool {
        self.has_untried_sound(effort) || self.has_untried_damaged(effort)
    }

    pub(super) fn recover(&mut self, coder: &Coder, effort: Effort) -> Option<Frame> {
        let (with_sound, with_damaged) = (self.has_untried_sound(effort), self.has_untried_damaged(effort));
        if !with_sound && !with_damaged {
            return None;
        }
        self.arrivals_at_last_attempt = self.arrivals;
        if with_sound {
            if let Some(frame) = self.unmixed_frame(coder.field()).or_else(|| self.recover_with(coder, &[])) {
                return Some(frame);
            }
            self.sound_tried = self.sound.dimension();
        }
        if !with_damaged {
            return None;
        }
        self.has_news = false;
        let clean = self.clean_combinations(coder.field());
        if !clean.is_empty()
            && let Some(frame) = self.recover_with(coder, &clean)
        {
            return Some(frame);
        }
        self.recover_with(coder, &self.least_damaged())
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

    /// The sound and the mended bodies that have an origin.
    pub(super) fn traced(&self) -> impl Iterator<Item = (Origin, &[u8])> {
        let independent = self.origins.iter().zip(self.sound_bodies());
        let independent = independent.filter_map(|(origin, body)| Some(((*origin)?, body)));
        independent.chain(self.repeats.iter().map(|(origin, body)| (*origin, &body[..])))
    }

    /// The damaged bodies among a relay's next `count`. Sound dimensions that it has not sent go first,
    /// and each damaged body goes once. While the code can spare their share, none goes: one more
    /// combination of the sound ones is then worth more.
    pub(super) fn pass_on_damaged(&mut self, count: usize) -> Vec<&[u8]> {
        let sound = count.min(self.sound.dimension() - self.sent_dimensions);
        self.sent_dimensions += sound;
        let CodeName { l, k, .. } = self.envelope.shape.code;
        if self.damaged.len() * k <= self.sound.dimension() * (l - k) {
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

    fn has_waited(&self, effort: Effort) -> bool {
        let gap = packets_between_attempts(self.sound.geometry, self.sound_tried + self.damaged.len());
        effort == Effort::Now || self.sound.is_full() || self.arrivals - self.arrivals_at_last_attempt >= gap
    }

    fn has_untried_sound(&self, effort: Effort) -> bool {
        let CodeName { l, k, .. } = self.envelope.shape.code;
        let is_enough = self.sound.rank() >= k
            && (effort != Effort::WhenAllHaveCome || self.arrivals >= l || self.has_the_data_alone());
        // The first attempt with sound datagrams never waits behind those with damaged ones.
        is_enough
            && self.sound.dimension() > self.sound_tried
            && (self.sound_tried == 0 || self.has_waited(effort))
    }

    fn has_untried_damaged(&self, effort: Effort) -> bool {
        let code = self.envelope.shape.code;
        let is_enough = !self.damaged.is_empty() && self.sound.rank() + self.damaged.len() >= code.k;
        let is_time = effort > Effort::WhenDue || self.arrivals >= code.l;
        self.has_news && is_enough && is_time && self.has_waited(effort)
    }

    fn sound_bodies(&self) -> impl Iterator<Item = &[u8]> {
        let geometry = self.sound.geometry;
        self.sound
            .rows()
            .chunks_exact(geometry.width())
            .map(move |row| &bytes(row)[..geometry.packet_bytes()])
    }

    /// Whether just the k datagrams of data came, in order.
    fn has_the_data_alone(&self) -> bool {
        let (geometry, k) = (self.sound.geometry, self.envelope.shape.code.k);
        self.sound.dimension() == k
            && geometry.headers(self.sound.rows()) == Matrix::unit_rows(geometry.order, k, geometry.l)
    }

    /// If the sound bodies span the k of the data, their payloads are the frame. Its checksum then suffices, as it
    /// does for any k datagrams: it binds the stream's id, which no other version of the data has.
    fn unmixed_frame(&self, field: &Field) -> Option<Frame> {
        let (payload, k) = (self.envelope.shape.geometry().payload(), self.envelope.shape.code.k);
        let open = |rows: &[u64]| {
            let payloads =
                rows.chunks_exact(self.sound.geometry.width()).map(|row| &bytes(row)[payload.clone()]);
            Frame::open(self.envelope, Vec::from_iter(payloads).concat())
        };
        if self.has_the_data_alone() {
            open(self.sound.rows())
        } else {
            open(self.sound.unmixed(field, k)?.limbs())
        }
    }

    /// Has the subspace code correct the sound bodies, followed by `others`.
    fn recover_with(&self, coder: &Coder, others: &[Vec<u8>]) -> Option<Frame> {
        let (geometry, kernel) = (self.envelope.shape.geometry(), coder.field().kernel());
        let mut packets = geometry.zero_packets(self.sound.dimension() + others.len());
        for (row, body) in self.sound_bodies().chain(others.iter().map(Vec::as_slice)).enumerate() {
            let packet = bytes_mut(packets.row_mut(row));
            packet[..geometry.header_bytes()].copy_from_slice(&body[..geometry.header_bytes()]);
            to_planes(kernel, geometry, &mut packet[geometry.payload()], &body[geometry.payload()]);
            geometry.clear_padding(packets.row_mut(row));
        }
        let open = |in_planes: &[u8]| {
            let mut in_blocks = vec![0; in_planes.len()];
            let length = geometry.payload_bytes();
            for (target, payload) in in_blocks.chunks_exact_mut(length).zip(in_planes.chunks_exact(length)) {
                to_blocks(kernel, geometry, target, payload);
            }
            Frame::open(self.envelope, in_blocks)
        };
        // Reordering a frame is a fair part of the work, and nearly always just one passes.
        let passed = RefCell::new(Vec::new());
        let check = |in_planes: &[u8]| open(in_planes).map(|frame| passed.borrow_mut().push(frame)).is_some();
        let corrected = coder.recover(geometry, packets.limbs(), self.sound_tried, &check).ok()?;
        let mut passed = passed.into_inner();
        if passed.len() == 1 { passed.pop() } else { open(&corrected.frame) }
    }

    /// A blind relay spreads a few damaged datagrams over all that it makes. The inner code is linear,
    /// so the combinations in which their syndromes cancel are those in which the damage does.
    fn clean_combinations(&self, field: &Field) -> Vec<Vec<u8>> {
        let (shape, geometry) = (self.envelope.shape, self.sound.geometry);
        if shape.inner_bytes == 0 {
            return Vec::new();
        }
        let mut syndromes =
            Matrix::zero(geometry.order, self.damaged.len(), shape.inner_bytes * geometry.symbols_per_byte());
        for (row, damaged) in self.damaged.iter().enumerate() {
            bytes_mut(syndromes.row_mut(row))[..shape.inner_bytes]
                .copy_from_slice(&self.inner.syndrome(&damaged.body));
        }
        let cancelling = Subspace::span(field, syndromes.transposed()).orthogonal_complement(field);
        let mut bodies = Vec::new();
        self.damaged.iter().for_each(|damaged| geometry.append(&mut bodies, &damaged.body));
        let most = cancelling.rows().min(2 * geometry.l);
        let clean = rows_of(&cancelling, 0..most).times(field, &geometry.packets(bodies));
        (0..clean.rows()).map(|row| bytes(clean.row(row))[..shape.body_bytes()].to_vec()).collect()
    }
}
