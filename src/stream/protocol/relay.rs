//! The node that mends and mixes streams between two hops.

use std::collections::{BTreeMap, VecDeque};
use std::hash::{BuildHasher, RandomState};
use std::net::SocketAddr;
use std::time::Instant;
use std::{fmt, io};

use super::downstream::Neighbour;
use super::link::LinkStatus;
use super::node::{Node, OurOwn, Path, Transmit};
use super::options::{RelayOptions, bounded, check_links, check_memory};
use super::pacer::Destination;
use super::relayed::{Relayed, Shared};
use super::timers::{STREAM_AGE, TICK, earliest};
use super::upstream::LinkNumbers;
use crate::error::Error;
use crate::stream::encoder::check_relayed_count;
use crate::stream::recover::Occasion;
use crate::stream::wire::{Feedback, Mark, Report, StreamName};
use crate::stream::{KeyProblem, LinkReport, StreamRelay};

/// Beyond so many streams, the one that has been silent longest is forgotten.
const MOST_STREAMS: usize = 256;
/// No more events than these wait for a caller that takes none.
const MOST_EVENTS: usize = 1024;

/// What a [`Relay`] has to say.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum RelayEvent {
    /// The stream with this id has begun.
    Started(u32),
    /// Every receiver beyond the relay has said that all of this stream arrived.
    Confirmed(u32),
}

/// Passes any number of streams on to its destinations. [The module](crate::streams::protocol) has an example.
pub struct Relay {
    shared: Shared,
    streams: BTreeMap<StreamName, Relayed>,
    sources: LinkNumbers,
    heard_at: Instant,
    next_tick: Instant,
    has_timed_out: bool,
    /// Streams take turns in going first, since they share each destination's rate.
    turn: usize,
    events: VecDeque<RelayEvent>,
}

impl fmt::Debug for Relay {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Relay({} streams)", self.streams.len())
    }
}

impl Relay {
    /// Starts with no stream.
    ///
    /// # Errors
    /// If an option is outside its range, or there is no destination or one is given twice.
    pub fn new(now: Instant, destinations: &[SocketAddr], options: &RelayOptions) -> Result<Self, Error> {
        check_links(destinations, options.bits_per_second)?;
        check_memory(options.max_memory_bytes)?;
        check_relayed_count(options.count)?;
        let seed = options.seed.unwrap_or_else(|| RandomState::new().hash_one(()));
        let mut held = StreamRelay::new(seed)
            .with_brief_attempts()
            .with_max_code(options.max_l, options.max_m)
            .with_max_memory_bytes(options.max_memory_bytes);
        if let Some(key) = &options.key {
            held = held.with_key(key);
        }
        let shared = Shared {
            held,
            destinations: destinations
                .iter()
                .map(|&to| Destination::new(now, to, options.bits_per_second))
                .collect(),
            options: RelayOptions { timeout: bounded(options.timeout), seed: Some(seed), ..options.clone() },
            queued: 0,
            outbox: VecDeque::new(),
        };
        Ok(Self {
            shared,
            streams: BTreeMap::new(),
            sources: LinkNumbers::default(),
            heard_at: now,
            next_tick: now + TICK,
            has_timed_out: false,
            turn: 0,
            events: VecDeque::new(),
        })
    }

    /// What it has to say next.
    pub fn poll_event(&mut self) -> Option<RelayEvent> {
        self.events.pop_front()
    }

    /// How the datagrams arrived from each address.
    pub fn sources(&self) -> Vec<LinkReport> {
        let report = |(&link, &counts)| LinkReport::new(link, self.sources.address_of(link), counts);
        self.shared.held.links().iter().map(report).collect()
    }

    /// How each stream that has come within the last second is doing on each outgoing link.
    pub fn link_statuses(&self, now: Instant) -> Vec<LinkStatus> {
        let active = self.streams.values().filter(|stream| stream.is_active(now));
        active.flat_map(|stream| stream.downstream.statuses(&self.shared.destinations)).collect()
    }

    /// How many datagrams were dropped because their generations need more memory.
    pub fn oversized_datagrams(&self) -> u64 {
        self.shared.held.oversized_datagrams()
    }

    /// In words, the datagrams that were refused because their code is [too large](RelayOptions::max_l).
    pub fn refusal(&self) -> Option<String> {
        self.shared.held.refusal()
    }

    /// The likely reason why its key has refused every datagram, if it has.
    pub fn key_problem(&self) -> Option<KeyProblem> {
        self.shared.held.key_problem()
    }

    fn note(&mut self, event: RelayEvent) {
        if self.events.len() < MOST_EVENTS {
            self.events.push_back(event);
        }
    }

    fn open(&mut self, now: Instant, name: StreamName) {
        if self.streams.contains_key(&name) {
            return;
        }
        if self.streams.len() == MOST_STREAMS {
            let stalest = self.streams.iter().min_by_key(|(_, stream)| stream.upstream.heard_at());
            if let Some((&stalest, _)) = stalest {
                self.forget(stalest);
            }
        }
        self.streams.insert(name, Relayed::new(now, name, &self.shared));
        self.note(RelayEvent::Started(name.id));
    }

    fn forget(&mut self, name: StreamName) {
        self.streams.remove(&name);
        while let Some((envelope, _)) = self.shared.held.first_from(name, 0) {
            self.shared.held.forget(envelope);
        }
    }

    fn hear_downstream(&mut self, now: Instant, from: Neighbour, datagram: &[u8]) {
        let report = Report::read(datagram);
        let feedback = report.is_none().then(|| Feedback::read(datagram)).flatten();
        let mut confirmed = Vec::new();
        for (name, stream) in &mut self.streams {
            let was_confirmed = stream.is_confirmed();
            if let Some(report) = report.as_ref().filter(|report| report.stream == *name) {
                stream.downstream.hear_report(
                    now,
                    from,
                    report.clone(),
                    &self.shared.destinations[from.link],
                );
            } else if let Some(feedback) =
                feedback.as_ref().filter(|feedback| feedback.stream_id() == name.id)
            {
                stream.downstream.hear_feedback(now, from, feedback);
            } else {
                continue;
            }
            stream.pass_news_up(now, &mut self.shared);
            if stream.is_confirmed() && !was_confirmed {
                confirmed.push(name.id);
            }
        }
        confirmed.into_iter().for_each(|id| self.note(RelayEvent::Confirmed(id)));
    }

    fn hear_upstream(&mut self, now: Instant, path: Path, datagram: &[u8]) {
        self.heard_at = now;
        let link = self.sources.number_of(path.remote);
        if let Some(arrival) = self.shared.held.read(datagram, Some(link)) {
            let envelope = arrival.datagram.envelope;
            let is_first = !self.shared.held.holds(envelope);
            let stream = self.streams.get(&envelope.stream());
            if stream.is_some_and(|stream| stream.upstream.follows_reports(now)) {
                self.shared.held.hold_until_needed(&arrival);
            } else {
                self.shared.held.hold(&arrival, None, Occasion::Arrival);
            }
            self.shared.held.make_room();
            self.open(now, envelope.stream());
            if let Some(stream) = self.streams.get_mut(&envelope.stream()) {
                stream.upstream.note_data(now, path, envelope, datagram.len());
                stream.pass_on(now, envelope.number, is_first, &mut self.shared);
            }
        } else if let Some(mark) = Mark::read(datagram) {
            // A mark has no MAC, so with a key it starts nothing.
            if self.shared.options.key.is_none() {
                self.open(now, mark.stream);
            }
            if let Some(stream) = self.streams.get_mut(&mark.stream) {
                stream.upstream.note_mark(now, path, mark, datagram.len());
                stream.answer_mark(now, path, link, &mut self.shared);
            }
        }
    }
}

impl OurOwn for Relay {}

impl Node for Relay {
    fn handle_datagram(&mut self, now: Instant, path: Path, datagram: &[u8]) {
        // A node may be both before and after this one, for different streams.
        let is_feedback = || Mark::read(datagram).is_none() && Feedback::is_kind_of(datagram);
        match Neighbour::of(path, &self.shared.destinations) {
            Some(from) if is_feedback() => self.hear_downstream(now, from, datagram),
            _ if path.group.is_none() => self.hear_upstream(now, path, datagram),
            _ => {}
        }
    }

    fn handle_timeout(&mut self, now: Instant) {
        if now < self.next_tick {
            return;
        }
        self.next_tick = now + TICK;
        let old = self.streams.iter().filter(|(_, stream)| now >= stream.upstream.heard_at() + STREAM_AGE);
        Vec::from_iter(old.map(|(&name, _)| name)).into_iter().for_each(|name| self.forget(name));
        self.streams.values_mut().for_each(|stream| stream.tick(now, &mut self.shared));
        self.shared.queued = self.streams.values().map(Relayed::queued).sum();
        let is_quiet = self.shared.options.timeout.is_some_and(|timeout| now >= self.heard_at + timeout);
        self.has_timed_out |= is_quiet && self.streams.values().all(|stream| stream.is_drained(now));
    }

    fn handle_send_error(&mut self, now: Instant, destination: SocketAddr, kind: io::ErrorKind) {
        if let Some(known) = self.shared.destinations.iter_mut().find(|known| known.address == destination) {
            known.note_error(now, kind);
        }
    }

    fn poll_transmit(&mut self, now: Instant) -> Option<Transmit> {
        if self.shared.outbox.is_empty() && !self.has_timed_out {
            let first = self.turn % self.streams.len().max(1);
            self.streams.values_mut().skip(first).for_each(|stream| stream.transmit(now, &mut self.shared));
            self.streams.values_mut().take(first).for_each(|stream| stream.transmit(now, &mut self.shared));
            self.turn = first + usize::from(!self.shared.outbox.is_empty());
        }
        self.shared.outbox.pop_front()
    }

    fn poll_timeout(&self) -> Option<Instant> {
        let has_timers = !self.streams.is_empty() || self.shared.options.timeout.is_some();
        let wakes =
            self.streams.values().map(|stream| stream.downstream.next_wake(&self.shared.destinations));
        earliest(wakes.chain([has_timers.then_some(self.next_tick)])).filter(|_| !self.has_timed_out)
    }

    fn is_finished(&self) -> bool {
        self.has_timed_out && self.shared.outbox.is_empty() && self.events.is_empty()
    }
}
