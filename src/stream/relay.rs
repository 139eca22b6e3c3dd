//! Mixing the datagrams of many streams as they come.

use std::collections::BTreeMap;
use std::fmt;
use std::time::{Duration, Instant};

use super::recover::{Arrival, Budget, Checks, CodeLimits, Codes, LinkCounts, Occasion, State, Store};
use super::seal::{Gate, KeyProblem, StreamKey};
use super::wire::{Envelope, EnvelopeWriter, Feedback, StreamName};
use crate::field::{Field, is_zero};
use crate::generation::{Geometry, bytes, combine};
use crate::linalg::{Matrix, Random};

/// Names a generation among those of all streams. [`StreamRelay`] has an example.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct GenerationId {
    /// Its stream.
    pub stream_id: u32,
    /// Its place in that stream, from 0.
    pub number: u32,
}

/// How a generation stands at a [`StreamRelay`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct HeldGeneration {
    /// Its code's ℓ: so many datagrams carry all of it and its parity.
    pub l: usize,
    /// Whether the relay has all of it.
    pub is_recovered: bool,
}

/// Takes datagrams of any streams, and gives fresh combinations of a generation's at any time.
///
/// It mends what the inner code can, and never mixes a damaged datagram into sound ones. It recovers
/// a generation when it can, and from then on what it gives is clean and lacks no dimension. It
/// recovers a sealed one only [with a key](Self::with_key), and otherwise mixes whatever looks sound.
///
/// ```
/// use std::time::Instant;
/// use subspace_codes::streams::{StreamDecoder, StreamEncoder, StreamEvent, StreamOptions, StreamRelay};
///
/// let mut encoder = StreamEncoder::new(&StreamOptions::default())?;
/// encoder.push(b"any bytes")?;
/// let (mut relay, mut decoder) = (StreamRelay::new(1), StreamDecoder::new());
/// let mut events = Vec::new();
/// for datagram in encoder.finish()? {
///     let Some(generation) = relay.push(&datagram, Instant::now()) else { continue };
///     for mixed in relay.datagrams(generation, 1) {
///         events.extend(decoder.push(&mixed));
///     }
/// }
/// assert_eq!(events, [StreamEvent::Bytes(b"any bytes".to_vec()), StreamEvent::End]);
/// # Ok::<(), subspace_codes::Error>(())
/// ```
pub struct StreamRelay {
    store: Store,
    max_age: Duration,
    random: Random,
    envelopes: EnvelopeWriter,
}

impl fmt::Debug for StreamRelay {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "StreamRelay({} bytes held)", self.store.bytes())
    }
}

impl StreamRelay {
    /// The same seed and datagrams give the same combinations, so relays side by side need different seeds.
    pub fn new(seed: u64) -> Self {
        Self {
            store: Store::new(),
            max_age: Duration::from_secs(60),
            random: Random::new(seed, 0),
            envelopes: EnvelopeWriter::default(),
        }
    }

    /// Takes at most this much memory instead of 32 MiB, shared as a
    /// [decoder's](crate::StreamDecoder::with_max_memory_bytes) is. The generations that have waited
    /// longest for a datagram make room.
    #[must_use]
    pub fn with_max_memory_bytes(mut self, bytes: usize) -> Self {
        self.store.memory_bytes = bytes;
        self
    }

    /// Takes only what is sealed under this key, with any label, and mixes only datagrams whose tags hold.
    /// The others count as damaged ones do. The key [for relays](StreamKey::for_relays) is enough.
    /// It forgets what it held before.
    #[must_use]
    pub fn with_key(mut self, key: &StreamKey) -> Self {
        for unchecked in Vec::from_iter(self.store.envelopes()) {
            self.forget(unchecked);
        }
        self.store.gate = Gate::new(Some(key.for_relays()));
        self
    }

    /// Forgets a generation so long after its last datagram, instead of a minute.
    #[must_use]
    pub fn with_max_age(self, max_age: Duration) -> Self {
        Self { max_age, ..self }
    }

    /// Takes a datagram at the time `now`. Gives its generation, unless it is no datagram of data, or
    /// the relay's key refuses it.
    pub fn push(&mut self, datagram: &[u8], now: Instant) -> Option<GenerationId> {
        self.take(datagram, None, now)
    }

    /// [`Self::push`], which also counts the datagram for a [link](Self::links) of the caller's numbering.
    pub fn push_from(&mut self, link: usize, datagram: &[u8], now: Instant) -> Option<GenerationId> {
        self.take(datagram, Some(link), now)
    }

    /// Up to `count` datagrams of a generation, which keep as much of its rank as their number allows.
    ///
    /// While it cannot be recovered and more than a share (ℓ − k)/ℓ of its datagrams are damaged, those
    /// are among them, once each and unmixed: a later node may have others to go with them. There are
    /// fewer than `count` only if no sound one is held.
    pub fn datagrams(&mut self, generation: GenerationId, count: usize) -> Vec<Vec<u8>> {
        // A caller that asks for one at a time will ask again, and attempts are costly.
        let occasion = if count > 1 { Occasion::Pause } else { Occasion::SenderMovedOn };
        let datagrams = self.best_envelope(generation).map(|envelope| self.make(envelope, count, occasion));
        self.make_room();
        datagrams.unwrap_or_default()
    }

    /// The datagrams that a request asks for, of the generations that are held: at most ℓ of each.
    pub fn answer(&mut self, feedback: &Feedback) -> Vec<Vec<u8>> {
        let mut datagrams = Vec::new();
        for (number, count) in feedback.lacking() {
            let generation = GenerationId { stream_id: feedback.stream_id(), number };
            if let Some(envelope) = self.best_envelope(generation) {
                datagrams.extend(self.make(envelope, count.min(envelope.shape.code.l), Occasion::Pause));
                self.make_room();
            }
        }
        datagrams
    }

    /// How a generation stands, if any of it is held.
    pub fn held(&self, generation: GenerationId) -> Option<HeldGeneration> {
        let envelope = self.best_envelope(generation)?;
        let is_recovered = matches!(self.store.get(envelope)?.state, State::Recovered { .. });
        Some(HeldGeneration { l: envelope.shape.code.l, is_recovered })
    }

    /// Forgets the generations that are too old at the time `now`. Every push does that too.
    pub fn expire(&mut self, now: Instant) {
        while let Some((envelope, entry)) = self.store.oldest()
            && entry.last_heard.is_some_and(|heard| now.saturating_duration_since(heard) > self.max_age)
        {
            self.store.remove(envelope);
        }
    }

    /// How the datagrams arrived on each link that [`Self::push_from`] was given.
    pub fn links(&self) -> &BTreeMap<usize, LinkCounts> {
        &self.store.blame.links
    }

    /// How many datagrams were dropped because their generations need
    /// [more memory](Self::with_max_memory_bytes).
    pub fn oversized_datagrams(&self) -> u64 {
        self.store.oversized
    }

    /// The likely reason why its key has refused every datagram, if it has.
    pub fn key_problem(&self) -> Option<KeyProblem> {
        self.store.gate.problem()
    }

    fn take(&mut self, datagram: &[u8], link: Option<usize>, now: Instant) -> Option<GenerationId> {
        self.expire(now);
        let arrival = self.read(datagram, link)?;
        self.hold(&arrival, Some(now), Occasion::Arrival);
        self.make_room();
        let envelope = arrival.datagram.envelope;
        Some(GenerationId { stream_id: envelope.stream_id, number: envelope.number })
    }

    fn best_envelope(&self, generation: GenerationId) -> Option<Envelope> {
        let stream = self.store.latest_stream_with(generation.stream_id, generation.number)?;
        Some(self.first_from(stream, generation.number)?.0)
    }
}

/// The steps of a push, for nodes that decide themselves when a generation is passed on. They see to the
/// limit on memory too.
impl StreamRelay {
    pub(super) fn share_codes(&mut self, codes: &Codes) {
        self.store.codes = codes.clone();
    }

    /// Keeps one stream's work from holding the others up. What it then cannot recover, it still mixes.
    pub(super) fn with_brief_attempts(mut self) -> Self {
        self.store.budget = Budget::brief();
        self
    }

    pub(super) fn with_max_code(mut self, max_l: usize, max_m: usize) -> Self {
        self.store.code_limits = CodeLimits::new(max_l, max_m);
        self
    }

    /// What it has refused for that, in words.
    pub(super) fn refusal(&self) -> Option<String> {
        self.store.code_limits.refusal()
    }

    pub(super) fn read<'a>(&mut self, datagram: &'a [u8], link: Option<usize>) -> Option<Arrival<'a>> {
        self.store.read(datagram, link)
    }

    /// True if the datagram made it recover the generation.
    pub(super) fn hold(&mut self, arrival: &Arrival<'_>, now: Option<Instant>, occasion: Occasion) -> bool {
        self.store.insert(arrival, now, Checks::OnArrival);
        self.recover(arrival.datagram.envelope, occasion)
    }

    /// For when just k datagrams are expected. It recovers the generation only if more or other ones come.
    pub(super) fn hold_until_needed(&mut self, arrival: &Arrival<'_>) {
        self.store.insert(arrival, None, Checks::OnArrival);
        if !self.has_just_enough_to_pass_on(arrival.datagram.envelope) {
            self.recover(arrival.datagram.envelope, Occasion::Arrival);
        }
    }

    pub(super) fn has_just_enough_to_pass_on(&self, envelope: Envelope) -> bool {
        let state = self.store.get(envelope).map(|entry| &entry.state);
        matches!(state, Some(State::Gathering(held)) if held.has_just_enough_to_pass_on())
    }

    /// True if it has now recovered the generation, and had not before.
    pub(super) fn recover(&mut self, envelope: Envelope, occasion: Occasion) -> bool {
        self.store.recover(envelope, occasion, true).is_some()
    }

    /// Recovers generations on other threads. Each is to be given to [`Self::hold_whole`] in its turn.
    pub(super) fn recover_ahead(&mut self, datagrams: &[&[u8]]) -> BTreeMap<usize, Matrix> {
        self.store.recover_ahead(datagrams)
    }

    pub(super) fn hold_whole(&mut self, envelope: Envelope, bodies: Matrix) {
        self.store.insert_recovered(envelope, bodies);
    }

    /// The first generation of a stream that it holds, from this number on.
    pub(super) fn first_from(&self, stream: StreamName, number: u32) -> Option<(Envelope, &State)> {
        self.store.best_from(stream, number)
    }

    /// The rank of what one link has brought of a generation that is not recovered.
    pub(super) fn rank_by_link(&self, stream: StreamName, number: u32, link: usize) -> Option<usize> {
        Some(self.store.gathered(stream, number)?.rank_by_link(link))
    }

    pub(super) fn has_damaged_to_pass_on(&self, stream: StreamName, number: u32) -> bool {
        self.store.gathered(stream, number).is_some_and(|gathered| gathered.has_damaged_to_pass_on())
    }

    pub(super) fn holds(&self, envelope: Envelope) -> bool {
        self.store.get(envelope).is_some()
    }

    /// Whether it has k dimensions of a sealed generation that it has no key for, and so will never recover.
    pub(super) fn has_enough_to_mix_blindly(&self, envelope: Envelope) -> bool {
        match self.store.get(envelope).map(|entry| &entry.state) {
            Some(State::Gathering(held)) => held.is_blind() && held.sound.rank() >= envelope.shape.code.k,
            _ => false,
        }
    }

    #[cfg(test)]
    pub(super) fn held_bytes(&self) -> usize {
        self.store.bytes()
    }

    /// The generation that must go, if more is held than may be once the suspects have made room.
    pub(super) fn next_to_forget(&mut self) -> Option<Envelope> {
        while self.store.oldest_if_full().is_some() && self.store.drop_suspects() {}
        self.store.oldest_if_full()
    }

    pub(super) fn forget(&mut self, envelope: Envelope) {
        self.store.remove(envelope);
    }

    pub(super) fn make_room(&mut self) {
        while let Some(oldest) = self.next_to_forget() {
            self.forget(oldest);
        }
    }

    pub(super) fn make(&mut self, envelope: Envelope, count: usize, occasion: Occasion) -> Vec<Vec<u8>> {
        self.recover(envelope, occasion);
        self.mix(envelope, count)
    }

    /// Makes datagrams of what it holds, recovered or not.
    pub(super) fn mix(&mut self, envelope: Envelope, count: usize) -> Vec<Vec<u8>> {
        let Some((state, codes)) = self.store.state_and_codes(envelope) else { return Vec::new() };
        let (field, geometry) = (codes.field(envelope.shape.code), envelope.shape.body_geometry());
        let (damaged, rows) = match state {
            State::Recovered { bodies, .. } => (Vec::new(), bodies.limbs()),
            State::Gathering(gathered) => (
                Vec::from_iter(gathered.pass_on_damaged(count).into_iter().map(Vec::from)),
                gathered.sound.rows(),
            ),
        };
        let mixed = combinations(field, geometry, rows, count - damaged.len(), &mut self.random);
        let mixed = (0..mixed.rows()).map(|row| bytes(mixed.row(row)));
        self.envelopes.around(envelope, mixed.chain(damaged.iter().map(Vec::as_slice)))
    }
}

/// Combinations of independent rows that have the highest rank. None is zero, and the newest row is
/// part of the first, so that a relay that sends one for each that comes passes every dimension on.
pub(super) fn combinations(
    field: &Field,
    geometry: Geometry,
    rows: &[u64],
    count: usize,
    random: &mut Random,
) -> Matrix {
    let dimension = rows.len() / geometry.width();
    if dimension == 0 || count == 0 {
        return geometry.zero_packets(0);
    }
    let mut weights = random.full_rank(field, count, dimension);
    while weights.get(0, dimension - 1) == 0 {
        weights = random.full_rank(field, count, dimension);
    }
    for row in 0..count {
        if is_zero(weights.row(row)) {
            weights.set(row, row % dimension, 1);
        }
    }
    let mut mixed = geometry.zero_packets(count);
    combine(field, mixed.limbs_mut(), &weights, rows, geometry.width());
    mixed
}
