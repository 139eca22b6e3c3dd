//! The generations that a relay or a decoder holds, within a limit on memory.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Instant;

use super::blame::{Blame, Origin};
use super::bodies::{Found, is_foreign};
use super::budget::{Budget, Effort};
use super::checks::{CheckPolicy, Checks};
use super::code_limits::CodeLimits;
use super::codes::Codes;
use super::entries::Entries;
use super::gather::Gathered;
use super::memory::{DEFAULT_MEMORY_BYTES, ENTRY_OVERHEAD_BYTES, most_datagrams, most_held_bytes};
use super::schedule::Occasion;
use crate::generation::{Coder, PacketBasis};
use crate::linalg::Matrix;
use crate::stream::seal::Gate;
use crate::stream::view::{DatagramView, EnvelopeReader};
use crate::stream::wire::{Condition, Envelope, Feedback, Frame, Shape, StreamName, Want};

/// A datagram that is worth holding, and the link that it came by.
pub(in crate::stream) struct Arrival<'a> {
    pub(in crate::stream) datagram: DatagramView<'a>,
    link: Option<usize>,
}

/// A generation that has just been recovered, and what it was recovered from.
pub(in crate::stream) struct Recovered {
    pub(in crate::stream) frame: Frame,
    pub(super) had_errors: bool,
    pub(super) gathered: Box<Gathered>,
}

/// Datagrams that were shorter than their envelopes say.
#[derive(Clone, Copy, Default)]
pub(in crate::stream) struct CutDatagrams {
    pub(in crate::stream) count: u64,
    /// The length at which the last one came.
    pub(in crate::stream) bytes: usize,
}

pub(in crate::stream) enum State {
    Gathering(Box<Gathered>),
    Recovered {
        /// Those of its ℓ datagrams, as rows.
        bodies: Matrix,
        /// The headers of the sound datagrams that came with a link.
        headers: Box<PacketBasis>,
    },
}

pub(in crate::stream) struct Entry {
    pub(in crate::stream) state: State,
    /// When its last datagram came, if the caller keeps time.
    pub(in crate::stream) last_heard: Option<Instant>,
    turn: Turn,
}

/// Entries make room in this order: first what is kept only to judge later datagrams, and within a kind
/// what has waited longest for one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Turn {
    is_needed: bool,
    clock: u64,
}

pub(in crate::stream) struct Store {
    entries: Entries<Entry>,
    turns: BTreeMap<Turn, Envelope>,
    clock: u64,
    bytes: usize,
    pub(in crate::stream) memory_bytes: usize,
    envelopes: EnvelopeReader,
    pub(in crate::stream) gate: Gate,
    pub(in crate::stream) codes: Codes,
    pub(in crate::stream) code_limits: CodeLimits,
    pub(in crate::stream) budget: Budget,
    /// The generations for which a brief attempt was too little, each with that attempt's occasion.
    pub(super) put_off: BTreeMap<Envelope, Occasion>,
    pub(in crate::stream) blame: Blame,
    pub(in crate::stream) check_policy: CheckPolicy,
    /// Datagrams of which a generation is too large for the memory.
    pub(in crate::stream) oversized: u64,
    pub(in crate::stream) cut: CutDatagrams,
}

impl Entry {
    fn footprint(&self) -> usize {
        ENTRY_OVERHEAD_BYTES
            + match &self.state {
                State::Gathering(gathered) => gathered.footprint(),
                State::Recovered { bodies, headers } => {
                    size_of_val(bodies.limbs()) + PacketBasis::full_footprint(headers.geometry)
                }
            }
    }
}

impl Store {
    pub(in crate::stream) fn new() -> Self {
        Self {
            entries: Entries::new(),
            turns: BTreeMap::new(),
            clock: 0,
            bytes: 0,
            memory_bytes: DEFAULT_MEMORY_BYTES,
            envelopes: EnvelopeReader::default(),
            gate: Gate::default(),
            codes: Codes::default(),
            code_limits: CodeLimits::default(),
            budget: Budget::new(),
            put_off: BTreeMap::new(),
            blame: Blame::default(),
            check_policy: CheckPolicy::default(),
            oversized: 0,
            cut: CutDatagrams::default(),
        }
    }

    pub(in crate::stream) fn bytes(&self) -> usize {
        self.bytes
    }

    pub(in crate::stream) fn most_held_bytes(&self) -> usize {
        most_held_bytes(self.memory_bytes)
    }

    /// Whether a generation of such datagrams can be decoded.
    pub(super) fn has_room_for(&self, shape: Shape) -> bool {
        most_datagrams(self.memory_bytes, shape) >= shape.code.l
    }

    /// `None` unless it is a datagram of data that is worth holding. What is no datagram is counted.
    #[inline]
    pub(in crate::stream) fn read<'a>(
        &mut self,
        datagram: &'a [u8],
        link: Option<usize>,
    ) -> Option<Arrival<'a>> {
        let view = self.envelopes.view(datagram);
        if let Some(refused) = view.filter(|view| !self.gate.admits(view.envelope)) {
            let condition = Condition::WrongTag { was_mended: refused.envelope_was_mended };
            link.into_iter().for_each(|link| self.blame.count(Origin { link, condition }));
            return None;
        }
        if view.is_some_and(|view| datagram.len() < view.envelope.shape.datagram_bytes) {
            self.cut = CutDatagrams { count: self.cut.count + 1, bytes: datagram.len() };
        }
        let Some(view) = view.filter(DatagramView::has_half) else {
            if let Some(link) = link.filter(|_| Feedback::read(datagram).is_none()) {
                self.blame.count(Origin { link, condition: Condition::Damaged { unmended_words: 1 } });
            }
            return None;
        };
        if !self.code_limits.admit(view.envelope.shape.code) {
            return None;
        }
        if !self.has_room_for(view.envelope.shape) {
            self.oversized += 1;
            return None;
        }
        self.budget.note_arrival(datagram.len());
        Some(Arrival { datagram: view, link })
    }

    /// Counts a datagram that is of no more use, if it has a link.
    pub(in crate::stream) fn count_spare(&mut self, arrival: &Arrival<'_>) {
        let Some(link) = arrival.link else { return };
        let envelope = arrival.datagram.envelope;
        let (body, mut condition) = arrival.datagram.mended(&envelope.shape.inner());
        if let Some(keyring) = &self.gate.keyring {
            condition = keyring.judge(self.codes.field(envelope.shape.code), envelope, &body, condition);
        }
        let origin = Origin { link, condition };
        self.blame.count(origin);
        let Some(Entry { state: State::Recovered { bodies, headers }, .. }) = self.entries.get_mut(&envelope)
        else {
            return;
        };
        if condition > Condition::Mended {
            return;
        }
        let field = self.codes.field(envelope.shape.code);
        if is_foreign(field, envelope, &body, bodies) {
            self.blame.recount_as_foreign(origin);
        } else if headers.insert(field, &body[..headers.geometry.packet_bytes()]) {
            let spare = headers.rank() as i32 - envelope.shape.code.k as i32;
            self.blame.count_generation(spare, Some(spare - 1));
        }
    }

    pub(super) fn start_gathering(&mut self, envelope: Envelope, checks: Checks) -> Gathered {
        let most = most_datagrams(self.memory_bytes, envelope.shape);
        Gathered::new(
            envelope,
            self.codes.field(envelope.shape.code),
            self.gate.keyring.clone(),
            most,
            checks,
        )
    }

    /// Holds a datagram, with these `checks` if it is its generation's first. The caller then sees to the limit.
    pub(in crate::stream) fn insert(&mut self, arrival: &Arrival<'_>, now: Option<Instant>, checks: Checks) {
        let envelope = arrival.datagram.envelope;
        let was_last = Turn { is_needed: true, clock: self.clock };
        let turn = Turn { is_needed: true, clock: self.clock + 1 };
        if self.entries.get(&envelope).is_none() {
            let state = State::Gathering(Box::new(self.start_gathering(envelope, checks)));
            let entry = Entry { state, last_heard: now, turn };
            self.bytes += entry.footprint();
            self.entries.insert(envelope, entry);
        }
        let Some(entry) = self.entries.get_mut(&envelope) else { return };
        entry.last_heard = now;
        if entry.turn != was_last {
            self.clock += 1;
            self.turns.remove(&std::mem::replace(&mut entry.turn, turn));
            self.turns.insert(turn, envelope);
        }
        let State::Gathering(gathered) = &mut entry.state else { return self.count_spare(arrival) };
        self.bytes -= gathered.footprint();
        if let Some(origin) = gathered.insert(&arrival.datagram, arrival.link) {
            self.blame.count(origin);
        }
        self.bytes += gathered.footprint();
    }

    /// Tries to recover a generation if that is due, and blames the links of its foreign datagrams. It then
    /// stays as its ℓ bodies if the caller asks to `keep` it, or if later datagrams may need judging.
    pub(in crate::stream) fn recover(
        &mut self,
        envelope: Envelope,
        occasion: Occasion,
        keep: bool,
    ) -> Option<Recovered> {
        let State::Gathering(gathered) = &mut self.entries.get_mut(&envelope)?.state else { return None };
        if !gathered.due(occasion).is_any() {
            return None;
        }
        gathered.wants_bodies = keep || !self.blame.links.is_empty();
        self.bytes -= gathered.footprint();
        let found = self.budget.attempt(&mut self.codes, gathered, occasion);
        self.bytes += gathered.footprint();
        self.check_policy.note(gathered.needed_checks);
        if found.is_none() && gathered.due(occasion).is_any() {
            match self.budget.effort {
                Effort::Brief => _ = self.put_off.insert(envelope, occasion),
                Effort::Full => self.note_if_untried(envelope, occasion),
            }
        }
        self.accept(found?, keep)
    }

    /// For after a full attempt, which leaves its code's tables behind unless it could not afford them.
    pub(super) fn note_if_untried(&mut self, envelope: Envelope, occasion: Occasion) {
        self.code_limits.has_left_one_untried |=
            occasion == Occasion::LastChance && !self.codes.has_coder(envelope.shape.code);
    }

    /// Puts what was found of a generation in the place of its datagrams.
    pub(super) fn accept(
        &mut self,
        (mut found, coder): (Found, Arc<Coder>),
        keep: bool,
    ) -> Option<Recovered> {
        let envelope = found.frame.envelope;
        let Entry { state: State::Gathering(gathered), last_heard, turn } = self.remove(envelope)? else {
            return None;
        };
        if keep || !self.blame.links.is_empty() {
            let bodies = gathered.bodies_of(&mut found, &coder);
            let headers = Box::new(gathered.blame_foreign(&bodies, found.has_all_sound, &mut self.blame));
            self.blame.count_generation(headers.rank() as i32 - envelope.shape.code.k as i32, None);
            let turn = Turn { is_needed: keep, ..turn };
            self.put(envelope, Entry { state: State::Recovered { bodies, headers }, last_heard, turn });
        }
        Some(Recovered { frame: found.frame, had_errors: found.had_errors, gathered })
    }

    /// Holds a generation that was recovered ahead, of which nothing is held. The caller then sees to the limit.
    pub(in crate::stream) fn insert_recovered(&mut self, envelope: Envelope, bodies: Matrix) {
        self.clock += 1;
        let headers = Box::new(PacketBasis::new(envelope.shape.geometry().without_payload()));
        let state = State::Recovered { bodies, headers };
        self.put(
            envelope,
            Entry { state, last_heard: None, turn: Turn { is_needed: true, clock: self.clock } },
        );
    }

    pub(in crate::stream) fn get(&self, envelope: Envelope) -> Option<&Entry> {
        self.entries.get(&envelope)
    }

    /// The entry's state beside the codes, for changes that leave its size as it is.
    pub(in crate::stream) fn state_and_codes(
        &mut self,
        envelope: Envelope,
    ) -> Option<(&mut State, &mut Codes)> {
        Some((&mut self.entries.get_mut(&envelope)?.state, &mut self.codes))
    }

    /// Changes what is gathered of a generation, if anything is.
    pub(super) fn change_gathered(&mut self, envelope: Envelope, change: impl FnOnce(&mut Gathered)) {
        if let Some(Entry { state: State::Gathering(gathered), .. }) = self.entries.get_mut(&envelope) {
            self.bytes -= gathered.footprint();
            change(gathered);
            self.bytes += gathered.footprint();
        }
    }

    pub(in crate::stream) fn envelopes(&self) -> impl Iterator<Item = Envelope> {
        self.entries.keys().copied()
    }

    /// Of the streams with this id that have such a generation, the one whose datagram of it came last.
    pub(in crate::stream) fn latest_stream_with(&self, id: u32, number: u32) -> Option<StreamName> {
        // Nearly always it is that of the very last datagram.
        let is_last = |(turn, last): &(&Turn, &Envelope)| {
            (turn.clock, last.stream_id, last.number) == (self.clock, id, number)
        };
        if let Some((_, last)) = self.turns.last_key_value().filter(is_last) {
            return Some(last.stream());
        }
        let first_from = |start| Some(self.entries.range(start..).next()?.0.stream());
        let first = first_from(Envelope::first_of(StreamName { id, salt: None }, 0));
        let next = |&stream: &StreamName| first_from(Envelope::first_of(stream.next()?, 0));
        let streams = std::iter::successors(first, next).take_while(|stream| stream.id == id);
        let held =
            streams.flat_map(|stream| self.of_generation(stream, number).map(|(envelope, _)| envelope));
        held.max_by_key(|envelope| self.entries[envelope].turn.clock).map(Envelope::stream)
    }

    /// The entries of one generation: several only if envelopes disagree on its shape.
    pub(in crate::stream) fn of_generation(
        &self,
        stream: StreamName,
        number: u32,
    ) -> impl Iterator<Item = (Envelope, &State)> {
        self.entries.of_generation(stream, number).map(|(envelope, entry)| (*envelope, &entry.state))
    }

    /// The first generation of a stream that is held, from this number on. Of envelopes that disagree on its
    /// shape, it is one that is recovered, or else has most.
    pub(in crate::stream) fn best_from(&self, stream: StreamName, number: u32) -> Option<(Envelope, &State)> {
        let merit = |entry: &Entry| match &entry.state {
            State::Recovered { .. } => usize::MAX,
            State::Gathering(gathered) => gathered.sound.rank(),
        };
        let (envelope, entry) = self.entries.best_from(stream, number, merit)?;
        Some((*envelope, &entry.state))
    }

    pub(in crate::stream) fn gathered(&self, stream: StreamName, number: u32) -> Option<&Gathered> {
        match self.best_from(stream, number)? {
            (envelope, State::Gathering(gathered)) if envelope.number == number => Some(gathered),
            _ => None,
        }
    }

    /// What a receiver reports of a generation that it lacks, with the rank of one link or of all.
    pub(in crate::stream) fn want(&mut self, stream: StreamName, number: u32, link: Option<usize>) -> Want {
        let envelope = self.gathered(stream, number).map(|gathered| gathered.envelope);
        let entry = envelope.and_then(|envelope| self.entries.get_mut(&envelope));
        let Some(Entry { state: State::Gathering(gathered), .. }) = entry else { return Want::UNTOUCHED };
        if gathered.checks == Checks::IfTheChecksumFails {
            self.bytes -= gathered.footprint();
            **gathered = gathered.checked();
            self.bytes += gathered.footprint();
        }
        let got = link.map_or(gathered.sound.rank(), |link| gathered.rank_by_link(link));
        Want::new(got, gathered.lacking(), false)
    }

    /// For when room is needed: suspects go before any verified datagram, down to a small share that lets
    /// the latest generations still be recovered from them. False if it has dropped none.
    pub(in crate::stream) fn drop_suspects(&mut self) -> bool {
        /// The share is one part in so many of what may be held.
        const SUSPECTS_SHARE: usize = 8;
        if self.gate.keyring.is_none() {
            return false;
        }
        let mut bytes_by_link = BTreeMap::<usize, usize>::new();
        for (envelope, entry) in self.entries.iter_mut() {
            let State::Gathering(gathered) = &mut entry.state else { continue };
            if gathered.checks == Checks::IfTheChecksumFails {
                self.bytes -= gathered.footprint();
                **gathered = gathered.checked();
                self.bytes += gathered.footprint();
            }
            for link in gathered.links_of_suspects() {
                *bytes_by_link.entry(link).or_default() += envelope.shape.datagram_bytes;
            }
        }
        let (share, bytes_before) = (self.most_held_bytes() / SUSPECTS_SHARE, self.bytes);
        let fullest = bytes_by_link.iter().max_by_key(|(_, bytes)| **bytes).map(|(&link, _)| link);
        let Some(link) = fullest.filter(|_| bytes_by_link.values().sum::<usize>() > share) else {
            return false;
        };
        // Half of the share at once, so that this search is rare.
        for envelope in self.turns.values() {
            if let Some(Entry { state: State::Gathering(gathered), .. }) = self.entries.get_mut(envelope) {
                self.bytes -= gathered.footprint();
                gathered.drop_suspects_of(link);
                self.bytes += gathered.footprint();
            }
            if bytes_before - self.bytes > share / 2 {
                break;
            }
        }
        true
    }

    /// The entry to remove, if more is held than may be.
    pub(in crate::stream) fn oldest_if_full(&self) -> Option<Envelope> {
        if self.bytes > self.most_held_bytes() { self.turns.values().next().copied() } else { None }
    }

    /// The entry whose turn it is to make room.
    pub(in crate::stream) fn oldest(&self) -> Option<(Envelope, &Entry)> {
        let (_, &envelope) = self.turns.first_key_value()?;
        Some((envelope, &self.entries[&envelope]))
    }

    pub(in crate::stream) fn remove(&mut self, envelope: Envelope) -> Option<Entry> {
        let entry = self.entries.remove(&envelope)?;
        self.turns.remove(&entry.turn);
        self.put_off.remove(&envelope);
        self.bytes -= entry.footprint();
        Some(entry)
    }

    fn put(&mut self, envelope: Envelope, entry: Entry) {
        self.bytes += entry.footprint();
        self.turns.insert(entry.turn, envelope);
        self.entries.insert(envelope, entry);
    }
}
