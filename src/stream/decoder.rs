//! From datagrams to the bytes of one stream.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use super::recover::{CodeLimits, LinkCounts, LongAttempt, Occasion, Recovered, State, Store, Versions};
use super::seal::{Gate, KeyProblem, StreamKey};
use super::sequence::{Sequence, StreamEvent};
use super::wire::{Envelope, Feedback, Salt, Shape, StreamName};
use crate::error::Error;

/// No more streams than this are reported beside the one that is followed.
const MOST_OTHER_STREAMS: usize = 64;
const MOST_DROPPED: usize = 4096;

/// Takes datagrams in any order, damaged, repeated, cut short or padded, and gives the bytes of one
/// stream in order. It needs no settings, and never gives wrong bytes.
///
/// ```
/// use subspace_codes::streams::{StreamDecoder, StreamEncoder, StreamEvent, StreamOptions};
///
/// let mut encoder = StreamEncoder::new(&StreamOptions::default())?;
/// let mut datagrams = encoder.push(b"any bytes")?;
/// datagrams.extend(encoder.finish()?);
///
/// // Four are lost, and all the others have a wrong byte.
/// let mut decoder = StreamDecoder::new();
/// let mut events = Vec::new();
/// for datagram in &mut datagrams[4..] {
///     datagram[60] ^= 0xff;
///     events.extend(decoder.push(datagram));
/// }
/// events.extend(decoder.finish());
/// assert_eq!(events, [StreamEvent::Bytes(b"any bytes".to_vec()), StreamEvent::End]);
/// # Ok::<(), subspace_codes::Error>(())
/// ```
pub struct StreamDecoder {
    pub(super) store: Store,
    pub(super) sequence: Sequence,
    stream_id: Option<u32>,
    /// That of a sealed stream, once one of its frames has opened. Until then it gathers all under its key.
    salt: Option<Salt>,
    /// The envelope of the stream's last datagram.
    pub(super) latest: Option<Envelope>,
    pub(super) longest_shape: Option<Shape>,
    pub(super) datagrams_of_the_stream: u64,
    highest_seen: u32,
    /// What the arrival of a datagram counts as.
    pub(super) on_arrival: Occasion,
    versions: Versions,
    /// The latest generations that it has dropped to make room.
    dropped: BTreeSet<u32>,
    /// Whether a datagram has come for one of those.
    pub(super) was_short_of_memory: bool,
    other_streams: BTreeMap<u32, u64>,
}

impl fmt::Debug for StreamDecoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "StreamDecoder({:?}, {} bytes held)", self.stream_id, self.held_bytes())
    }
}

impl Default for StreamDecoder {
    fn default() -> Self {
        Self::new()
    }
}

impl StreamDecoder {
    /// Follows the stream of the first datagram.
    pub fn new() -> Self {
        Self {
            store: Store::new(),
            sequence: Sequence::default(),
            stream_id: None,
            salt: None,
            latest: None,
            longest_shape: None,
            datagrams_of_the_stream: 0,
            highest_seen: 0,
            on_arrival: Occasion::Arrival,
            versions: Versions::default(),
            dropped: BTreeSet::new(),
            was_short_of_memory: false,
            other_streams: BTreeMap::new(),
        }
    }

    /// Follows this stream.
    #[must_use]
    pub fn with_stream_id(self, stream_id: impl Into<Option<u32>>) -> Self {
        Self { stream_id: stream_id.into(), ..self }
    }

    /// Takes only what is sealed with this key and its label, and follows the first such stream of which it
    /// recovers a generation. Give the key before any datagram.
    ///
    /// ```
    /// # #[cfg(feature = "seal")] {
    /// use subspace_codes::streams::{self, KeyProblem, StreamDecoder, StreamKey, StreamOptions};
    ///
    /// let mut decoder = StreamDecoder::new().with_key(&StreamKey::generate()?)?;
    /// for datagram in streams::encode(b"a lie", &StreamOptions::default())? {
    ///     assert!(decoder.push_from(0, &datagram).is_empty());
    /// }
    /// assert_eq!((decoder.key_problem(), decoder.links()[&0].forged), (Some(KeyProblem::NotSealed), 32));
    /// # }
    /// # Ok::<(), subspace_codes::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the key is one for relays, or the decoder has taken a datagram.
    pub fn with_key(mut self, key: &StreamKey) -> Result<Self, Error> {
        key.check_is_for_the_ends()?;
        if self.latest.is_some() {
            return Err(Error::invalid("key", "a decoder takes its key before its first datagram".into()));
        }
        self.store.gate = Gate::new(Some(key.clone()));
        Ok(self)
    }

    /// Takes at most this much memory instead of 32 MiB, whatever arrives.
    ///
    /// A quarter is for generations that lack datagrams or wait for an earlier one. When that is full,
    /// those that have waited longest are given up. The rest is for work and tables. A generation
    /// larger than 1/15 of this limit is [dropped](Self::oversized_datagrams).
    #[must_use]
    pub fn with_max_memory_bytes(mut self, bytes: usize) -> Self {
        self.store.memory_bytes = bytes;
        self
    }

    /// Refuses datagrams whose code has a larger ℓ or m, since those cost most to decode. A report
    /// [says so](crate::StreamReport::refusal).
    #[must_use]
    pub fn with_max_code(mut self, max_l: usize, max_m: usize) -> Self {
        self.store.code_limits = CodeLimits::new(max_l, max_m);
        self
    }

    /// Whether to wait for all ℓ datagrams, unless the k data datagrams arrived unmixed.
    /// Mixed ones then decode over twice as fast, and up to ℓ − k datagrams later.
    ///
    /// ```
    /// use subspace_codes::streams::{StreamDecoder, StreamEncoder, StreamOptions};
    ///
    /// let mut decoder = StreamDecoder::new().with_patience(true);
    /// // One of the 32 is lost, so only the caller knows that no more will come.
    /// for datagram in &StreamEncoder::new(&StreamOptions::default())?.finish()?[1..] {
    ///     assert!(decoder.push(datagram).is_empty());
    /// }
    /// decoder.decode_pending();
    /// assert!(decoder.has_ended());
    /// # Ok::<(), subspace_codes::Error>(())
    /// ```
    #[must_use]
    pub fn with_patience(self, is_patient: bool) -> Self {
        let on_arrival = if is_patient { Occasion::ArrivalWithMoreToCome } else { Occasion::Arrival };
        Self { on_arrival, ..self }
    }

    /// Takes a datagram, and gives what follows from it.
    ///
    /// A generation is recovered as soon as k independent datagrams are sound. Damaged ones cost more,
    /// and are tried once ℓ have come or one of another generation does. So call
    /// [`Self::decode_pending`] when datagrams stop coming.
    pub fn push(&mut self, datagram: &[u8]) -> Vec<StreamEvent> {
        self.take(datagram, None, self.on_arrival)
    }

    /// [`Self::push`], which also counts the datagram for a [link](Self::links) of the caller's
    /// numbering. That takes time, since even datagrams that are not needed are checked.
    pub fn push_from(&mut self, link: usize, datagram: &[u8]) -> Vec<StreamEvent> {
        self.take(datagram, Some(link), self.on_arrival)
    }

    /// Tries every generation that has datagrams which no attempt has seen.
    pub fn decode_pending(&mut self) -> Vec<StreamEvent> {
        self.recover_all(Occasion::Pause)
    }

    fn recover_all(&mut self, occasion: Occasion) -> Vec<StreamEvent> {
        let mut events = Vec::new();
        for envelope in Vec::from_iter(self.store.envelopes()) {
            self.recover(envelope, occasion, &mut events);
            self.make_room(&mut events);
        }
        self.versions.compare_all(&mut self.store);
        events
    }

    /// Stops waiting for the generations before the first that is recovered but not yet given, as a
    /// receiver that cannot ask for more does after a while. Gives nothing if there is none.
    pub fn skip_gap(&mut self) -> Vec<StreamEvent> {
        let mut events = self.recover_all(Occasion::LastChance);
        self.sequence.skip_gap(&mut events);
        events
    }

    /// Says that no more datagrams will come, and gives all that is left. Unless [`StreamEvent::End`]
    /// was given before, the last event is that, or a gap without an end.
    pub fn finish(&mut self) -> Vec<StreamEvent> {
        let mut events = self.recover_all(Occasion::LastChance);
        self.sequence.finish(&mut events);
        events
    }

    /// What to tell the sender: that all has arrived, or the first 40 generations that lack datagrams.
    /// Until the last has come, that includes the next one. `None` if there is nothing to say.
    pub fn feedback(&self) -> Option<Feedback> {
        let stream = self.stream().filter(|_| self.versions.conflict.is_none())?;
        let stream_id = stream.id;
        if self.sequence.is_complete() {
            return Some(Feedback::Complete { stream_id });
        }
        // Without a datagram the code is not known, and one is enough to learn it.
        let all = self.latest.map_or(1, |latest| latest.shape.code.k);
        let lack = |number| {
            let lacking = self.store.of_generation(stream, number).filter_map(|(_, state)| match state {
                State::Gathering(gathered) => Some(gathered.lacking()),
                State::Recovered { .. } => None,
            });
            (number, lacking.min().unwrap_or(all) as u16)
        };
        let numbers = self.sequence.lacking(self.highest_seen).take(Feedback::MOST_GENERATIONS);
        let lacking = BTreeMap::from_iter(numbers.map(lack));
        (!lacking.is_empty()).then_some(Feedback::Request { stream_id, lacking })
    }

    /// Whether all events have been given, gaps or not.
    pub fn has_ended(&self) -> bool {
        self.sequence.has_ended
    }

    /// The number of a generation of which it has been given two whole versions. Two senders have then used
    /// one stream id, and its bytes may be partly those of each.
    pub fn conflicting_generation(&self) -> Option<u32> {
        self.versions.conflict
    }

    /// The stream that it follows, once that is known.
    pub fn stream_id(&self) -> Option<u32> {
        self.stream_id
    }

    /// The likely reason why it has recovered nothing, if that has to do with keys.
    pub fn key_problem(&self) -> Option<KeyProblem> {
        let has_a_stream = self.salt.is_some() || self.latest.is_some_and(|latest| !latest.is_sealed());
        self.store.gate.problem().filter(|_| !has_a_stream)
    }

    /// The first 64 other streams that it has met, each with its number of datagrams.
    pub fn other_streams(&self) -> &BTreeMap<u32, u64> {
        &self.other_streams
    }

    /// How the stream's datagrams arrived on each link that [`Self::push_from`] was given.
    ///
    /// ```
    /// use subspace_codes::streams::{StreamDecoder, StreamEncoder, StreamOptions};
    ///
    /// let mut decoder = StreamDecoder::new();
    /// for mut datagram in StreamEncoder::new(&StreamOptions::default())?.finish()? {
    ///     decoder.push_from(0, &datagram);
    ///     datagram[30] ^= 1;
    ///     decoder.push_from(1, &datagram);
    /// }
    /// assert_eq!((decoder.links()[&0].sound, decoder.links()[&1].mended), (32, 32));
    /// # Ok::<(), subspace_codes::Error>(())
    /// ```
    pub fn links(&self) -> &BTreeMap<usize, LinkCounts> {
        &self.store.blame.links
    }

    /// How many datagrams were dropped because their generations need
    /// [more memory](Self::with_max_memory_bytes).
    pub fn oversized_datagrams(&self) -> u64 {
        self.store.oversized
    }

    /// The stream that it follows, or else the sealed one that it heard last.
    pub(super) fn stream(&self) -> Option<StreamName> {
        let unsealed = self.stream_id.map(|id| StreamName { id, salt: None });
        self.latest.map(Envelope::stream).or(unsealed)
    }

    pub(super) fn has_opened_a_frame(&self) -> bool {
        self.salt.is_some()
    }

    pub(super) fn held_bytes(&self) -> usize {
        self.store.bytes() + self.sequence.waiting_bytes() + self.versions.bytes()
    }

    pub(super) fn take(
        &mut self,
        datagram: &[u8],
        link: Option<usize>,
        occasion: Occasion,
    ) -> Vec<StreamEvent> {
        let mut events = Vec::new();
        let Some(arrival) = self.store.read(datagram, link) else { return events };
        let envelope = arrival.datagram.envelope;
        if !self.store.gate.admits_to_an_end(envelope) {
            count_other_stream(&mut self.other_streams, envelope.stream_id, 1);
            return events;
        }
        if !envelope.is_sealed() {
            self.stream_id.get_or_insert(envelope.stream_id);
        }
        if !self.may_follow(envelope) {
            count_other_stream(&mut self.other_streams, envelope.stream_id, 1);
            return events;
        }
        self.datagrams_of_the_stream += 1;
        if self.longest_shape.is_none_or(|longest| longest.datagram_bytes < envelope.shape.datagram_bytes) {
            self.longest_shape = Some(envelope.shape);
        }
        self.highest_seen = self.highest_seen.max(envelope.number);
        self.was_short_of_memory |= self.dropped.contains(&envelope.number);
        if let Some(earlier) = self.latest.replace(envelope).filter(|&earlier| earlier != envelope) {
            self.recover(earlier, Occasion::SenderMovedOn, &mut events);
            self.versions.end_copy();
            if !self.may_follow(envelope) {
                return events;
            }
        }
        if self.sequence.lacks(envelope.number) {
            self.store.insert(&arrival, None, self.store.check_policy.checks());
            self.recover(envelope, occasion, &mut events);
        } else {
            self.store.count_spare(&arrival);
            self.versions.insert(&mut self.store, &arrival);
        }
        self.make_room(&mut events);
        events
    }

    /// Makes the attempt that the last datagram would have brought, had no more been at hand.
    pub(super) fn catch_up(&mut self) -> Vec<StreamEvent> {
        let mut events = Vec::new();
        if let Some(envelope) = self.latest {
            self.recover(envelope, self.on_arrival, &mut events);
            self.make_room(&mut events);
        }
        events
    }

    fn may_follow(&self, envelope: Envelope) -> bool {
        self.stream_id.is_none_or(|id| id == envelope.stream_id)
            && (self.salt.is_none() || self.salt == envelope.salt)
    }

    /// Follows the sealed stream of which a frame has opened, and forgets what other streams have brought.
    fn commit_to(&mut self, opened: Envelope) {
        self.stream_id = Some(opened.stream_id);
        self.salt = opened.salt;
        let (mut own, others): (Vec<_>, Vec<_>) =
            self.store.envelopes().partition(|&held| self.may_follow(held));
        for other in others {
            if let Some(State::Gathering(gathered)) = self.store.remove(other).map(|entry| entry.state) {
                count_other_stream(
                    &mut self.other_streams,
                    other.stream_id,
                    gathered.sound.dimension() as u64,
                );
            }
        }
        own.push(opened);
        self.highest_seen = own.iter().map(|envelope| envelope.number).fold(0, u32::max);
        self.longest_shape =
            own.iter().map(|envelope| envelope.shape).max_by_key(|shape| shape.datagram_bytes);
        self.latest = self.latest.filter(|&latest| self.may_follow(latest)).or(Some(opened));
    }

    fn recover(&mut self, envelope: Envelope, occasion: Occasion, events: &mut Vec<StreamEvent>) {
        if self.sequence.lacks(envelope.number)
            && let Some(recovered) = self.store.recover(envelope, occasion, false)
        {
            self.enter(recovered, events);
        }
    }

    pub(super) fn end_long_attempt(&mut self, attempt: LongAttempt) -> Vec<StreamEvent> {
        let mut events = Vec::new();
        let recovered = self.store.end_long_attempt(attempt);
        if let Some(recovered) = recovered.filter(|found| self.sequence.lacks(found.frame.envelope.number)) {
            self.enter(recovered, &mut events);
        }
        self.make_room(&mut events);
        events
    }

    fn enter(&mut self, recovered: Recovered, events: &mut Vec<StreamEvent>) {
        let envelope = recovered.frame.envelope;
        // A sealed stream has a salt of its own, and so no second version.
        if !envelope.is_sealed() {
            self.versions.note(&mut self.store, &recovered);
        } else if self.salt.is_none() {
            self.commit_to(envelope);
        }
        self.sequence.enter(recovered.frame.without_ciphertext(), events);
    }

    /// Lets go of what is of no more use, and then of the oldest of whichever kind holds more:
    /// generations that lack datagrams, or the gap that recovered ones wait behind.
    fn make_room(&mut self, events: &mut Vec<StreamEvent>) {
        while self.held_bytes() > self.store.most_held_bytes() {
            let oldest = self.store.oldest().map(|(envelope, _)| envelope);
            match oldest {
                Some(spare) if !self.sequence.lacks(spare.number) => _ = self.store.remove(spare),
                _ if self.store.drop_suspects() => {}
                _ if self.versions.make_room(self.latest.map_or(0, |latest| latest.number)) => {}
                Some(lacking) if self.store.bytes() >= self.sequence.waiting_bytes() => {
                    self.recover(lacking, Occasion::LastChance, events);
                    self.store.remove(lacking);
                    self.note_dropped(lacking.number);
                }
                _ => self.give_up_first_gap(events),
            }
        }
    }

    fn note_dropped(&mut self, number: u32) {
        if self.sequence.lacks(number) {
            self.dropped.insert(number);
        }
        if self.dropped.len() > MOST_DROPPED {
            self.dropped.pop_first();
        }
    }

    /// The generation that is next gets a last attempt first.
    fn give_up_first_gap(&mut self, events: &mut Vec<StreamEvent>) {
        let first = self.stream().zip(self.sequence.lacking(0).next());
        let held = first.into_iter().flat_map(|(stream, number)| self.store.of_generation(stream, number));
        let given = events.len();
        for envelope in Vec::from_iter(held.map(|(envelope, _)| envelope)) {
            self.recover(envelope, Occasion::LastChance, events);
        }
        if events.len() == given {
            self.sequence.skip_gap(events);
        }
    }
}

pub(super) fn count_other_stream(others: &mut BTreeMap<u32, u64>, stream_id: u32, datagrams: u64) {
    if datagrams > 0 && (others.len() < MOST_OTHER_STREAMS || others.contains_key(&stream_id)) {
        *others.entry(stream_id).or_default() += datagrams;
    }
}
