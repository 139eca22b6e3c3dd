//! One stream at a relay.

use std::collections::VecDeque;
use std::time::Instant;

use super::downstream::{Asker, Downstream, Marking, Stock, Supply};
use super::link::Link;
use super::node::{Path, Transmit};
use super::options::{RelayOptions, most_listed, window_mebibytes};
use super::pacer::Destination;
use super::timers::{CLOSING_INTERVAL, PEER_TIMEOUT, SILENCE, TICK, is_within};
use super::top_up::TopUps;
use super::upstream::Upstream;
use crate::stream::StreamRelay;
use crate::stream::recover::{Occasion, State};
use crate::stream::wire::{Feedback, ReceiverState, Shape, StreamName, Token, Want, Wants};

/// No more runs of datagrams than these wait or are in flight, in all streams together.
const MOST_QUEUED: usize = 1 << 16;
/// One datagram must not bring on many, so a top-up is at most so many times what has come.
const MOST_TOP_UP: usize = 2;

/// What all streams at a relay share.
pub(super) struct Shared {
    pub(super) held: StreamRelay,
    pub(super) destinations: Vec<Destination>,
    pub(super) options: RelayOptions,
    pub(super) queued: usize,
    pub(super) outbox: VecDeque<Transmit>,
}

/// What a relay holds of one stream.
struct Held<'a> {
    relay: &'a mut StreamRelay,
    stream: StreamName,
}

impl Supply for Held<'_> {
    fn first_from(&self, number: u32) -> Option<(u32, Stock)> {
        let (envelope, state) = self.relay.first_from(self.stream, number)?;
        let Shape { code, datagram_bytes, .. } = envelope.shape;
        let (rank, is_whole) = match state {
            State::Gathering(gathered) => (gathered.sound.rank(), false),
            State::Recovered { .. } => (code.k, true),
        };
        Some((envelope.number, Stock { l: code.l, k: code.k, rank, is_whole, datagram_bytes }))
    }

    fn make(&mut self, number: u32, count: usize, unasked_after: Option<usize>) -> Vec<Vec<u8>> {
        let held = self.relay.first_from(self.stream, number).map(|(envelope, _)| envelope);
        let Some(envelope) = held.filter(|envelope| envelope.number == number) else { return Vec::new() };
        // Unless some are lost, the next node will ask for no more, and the recovery is spared.
        let is_all_that_is_wanted = unasked_after.is_none() && count == envelope.shape.code.k;
        if is_all_that_is_wanted && self.relay.has_just_enough_to_pass_on(envelope) {
            return self.relay.mix(envelope, count);
        }
        let datagrams = self.relay.make(envelope, count, Occasion::SenderMovedOn);
        self.relay.make_room();
        datagrams
    }
}

pub(super) struct Relayed {
    pub(super) upstream: Upstream,
    pub(super) downstream: Downstream,
    top_ups: TopUps,
    started_at: Instant,
    data_at: Option<Instant>,
    /// The oldest generation of which it has not had k dimensions.
    first_lacking: u32,
    last_word_at: Option<Instant>,
}

impl Relayed {
    pub(super) fn new(now: Instant, name: StreamName, shared: &Shared) -> Self {
        let links = shared.destinations.iter().map(|_| Link::new(now, true)).collect();
        Self {
            upstream: Upstream::new(now, name),
            downstream: Downstream::new(name, links, shared.options.seed.unwrap_or_default(), PEER_TIMEOUT),
            top_ups: TopUps::default(),
            started_at: now,
            data_at: None,
            first_lacking: 0,
            last_word_at: None,
        }
    }

    fn held<'a>(&self, relay: &'a mut StreamRelay) -> Held<'a> {
        Held { relay, stream: self.downstream.stream }
    }

    pub(super) fn is_active(&self, now: Instant) -> bool {
        is_within(SILENCE, Some(self.upstream.heard_at()), now)
    }

    pub(super) fn is_confirmed(&self) -> bool {
        (0..self.downstream.links.len())
            .all(|link| self.downstream.audience.state_beyond(link) == ReceiverState::Whole)
    }

    /// Whether it has sent all that it has, to whoever wants it.
    pub(super) fn is_drained(&self, now: Instant) -> bool {
        let is_sending = |link: &Link| !link.unasked.is_empty() || is_within(TICK, link.sent_at, now);
        self.top_ups.is_empty() && !self.downstream.links.iter().any(is_sending)
    }

    pub(super) fn queued(&self) -> usize {
        self.downstream.links.iter().map(|link| link.unasked.len() + link.flight.batches()).sum()
    }

    /// Takes note that a datagram of this generation has come, and is held.
    pub(super) fn pass_on(&mut self, now: Instant, number: u32, is_first: bool, shared: &mut Shared) {
        self.data_at = Some(now);
        let has_damaged = shared.held.has_damaged_to_pass_on(self.downstream.stream, number);
        self.send_unasked(number, 1, has_damaged, shared);
        self.downstream.note_supply(number);
        self.top_ups.note_arrival(number, is_first);
        if !self.upstream.follows_reports(now) {
            self.top_up_those_that_are_over(false, shared);
        } else if self.held(&mut shared.held).stock(number).is_some_and(|stock| stock.rank >= stock.k) {
            // Such a node sends just k, and what is lacking comes a round trip later.
            self.top_up(number, shared);
        }
        self.update_marking(now);
        if self.is_confirmed() {
            // The word that all has arrived may have been lost on its way up.
            self.pass_news_up(now, shared);
        }
    }

    fn send_unasked(&mut self, number: u32, count: usize, on_every_link: bool, shared: &mut Shared) {
        let on_every_link = on_every_link || shared.options.count.is_some();
        for link in self.downstream.links.iter_mut().filter(|link| on_every_link || !link.follows_reports) {
            if shared.queued < MOST_QUEUED && number < u32::MAX {
                shared.queued += 1;
                link.send_unasked(number..number + 1, count);
            }
        }
    }

    fn top_up_those_that_are_over(&mut self, has_paused: bool, shared: &mut Shared) {
        while let Some(number) = self.top_ups.next_over(has_paused) {
            self.top_up(number, shared);
        }
    }

    fn top_up(&mut self, number: u32, shared: &mut Shared) {
        let Some(arrived) = self.top_ups.close(number) else { return };
        let Some(stock) = self.held(&mut shared.held).stock(number) else { return };
        let lacking = shared.options.count.unwrap_or(stock.l).saturating_sub(arrived);
        self.send_unasked(number, lacking.min(MOST_TOP_UP * arrived), false, shared);
    }

    fn update_marking(&mut self, now: Instant) {
        let is_sending = |link: &Link| is_within(SILENCE, link.sent_at, now);
        let marks =
            self.is_active(now) || self.downstream.links.iter().any(is_sending) || self.hears_a_receiver(now);
        let end = self.upstream.end();
        let marking = Marking {
            oldest: self.upstream.oldest(now),
            end,
            has_sender: self.upstream.has_sender(now),
            is_live: self.upstream.is_live(now),
        };
        self.downstream.marking = marks.then_some(marking);
        self.downstream.audience.next_generation = marking.is_live.then_some(end);
    }

    fn hears_a_receiver(&self, now: Instant) -> bool {
        let mut receivers = self.downstream.audience.all();
        receivers.any(|receiver| receiver.is_waiting() && is_within(SILENCE, Some(receiver.heard_at), now))
    }

    pub(super) fn answer_mark(&mut self, now: Instant, path: Path, link: usize, shared: &mut Shared) {
        self.update_marking(now);
        let mut wants = self.wants(now, shared);
        if let Some(wants) = wants.as_mut().filter(|_| self.upstream.has_had_several_sources()) {
            for (number, want) in (wants.first..).zip(&mut wants.generations) {
                let by_link = shared.held.rank_by_link(self.downstream.stream, number, link);
                *want = Want { got: by_link.map_or(want.got, |rank| Want::new(rank, 0, false).got), ..*want };
            }
        }
        self.upstream.answer_mark(now, path, self.tokens(shared), wants, &mut shared.outbox);
    }

    fn tokens(&self, shared: &Shared) -> Vec<Token> {
        self.downstream.audience.tokens(shared.destinations.iter().map(|destination| destination.address))
    }

    fn wants(&mut self, now: Instant, shared: &mut Shared) -> Option<Wants> {
        let held = self.held(&mut shared.held);
        let oldest = self.upstream.oldest(now);
        self.first_lacking = self.first_lacking.max(oldest);
        while self.first_lacking < u32::MAX
            && held.stock(self.first_lacking).is_some_and(|stock| stock.rank >= stock.k)
        {
            self.first_lacking += 1;
        }
        let asker = Asker {
            supply: &held,
            destinations: &shared.destinations,
            generations: oldest..self.upstream.end(),
            first_lacking: self.first_lacking,
            has_several_inputs: self.upstream.has_several_sources(now),
            most_listed: most_listed(shared.options.max_memory_bytes),
        };
        let wants = self.downstream.wants(now, &asker)?;
        let window_mebibytes = wants.window_mebibytes.min(window_mebibytes(shared.options.max_memory_bytes));
        Some(Wants { window_mebibytes, ..wants })
    }

    /// The oldest generation that a receiver beyond it waits for.
    fn first_awaited(&self, now: Instant) -> Option<u32> {
        let awaited =
            self.downstream.audience.all().filter(|receiver| receiver.is_awaited(now, PEER_TIMEOUT));
        awaited.map(|receiver| receiver.token.first).min()
    }

    /// Tells the nodes before it what cannot wait for a mark or a tick: an end, or much progress.
    pub(super) fn pass_news_up(&mut self, now: Instant, shared: &mut Shared) {
        let has_ended = |state| matches!(state, ReceiverState::Whole | ReceiverState::GaveUp);
        let stream_id = self.downstream.stream.id;
        if self.downstream.audience.all().any(|receiver| has_ended(receiver.token.state))
            && !is_within(CLOSING_INTERVAL / 2, self.last_word_at, now)
        {
            self.last_word_at = Some(now);
            let complete = self.is_confirmed().then_some(Feedback::Complete { stream_id });
            self.upstream.tell(now, complete, self.tokens(shared), true, &mut shared.outbox);
        }
        if let Some(first) = self.first_awaited(now).filter(|&first| self.upstream.has_moved_on(first)) {
            let request = self.upstream.request(first, None);
            self.upstream.tell(now, Some(request), self.tokens(shared), false, &mut shared.outbox);
        }
    }

    pub(super) fn tick(&mut self, now: Instant, shared: &mut Shared) {
        let held = self.held(&mut shared.held);
        self.downstream.forget_old(&held);
        self.top_ups.retain(|number| held.stock(number).is_some());
        if !is_within(TICK, self.data_at, now) && !self.upstream.follows_reports(now) {
            self.top_up_those_that_are_over(true, shared);
        }
        // A sender that follows reports sends no reminders of its own.
        if self.upstream.follows_reports(now) && self.upstream.has_sender(now) {
            self.downstream.remind(now);
        }
        self.update_marking(now);
        self.downstream.review(now);
        // A sender that hears a request takes it for a receiver's, so none is made before one is heard.
        if self.hears_a_receiver(now)
            && self.upstream.needs_requests(now)
            && let Some(first) = self.first_awaited(now)
            && let Some(wants) = self.wants(now, shared)
        {
            let request = self.upstream.request(first, Some(&wants));
            self.upstream.tell(now, Some(request), self.tokens(shared), false, &mut shared.outbox);
        }
    }

    pub(super) fn transmit(&mut self, now: Instant, shared: &mut Shared) {
        // Going slowly would overflow the relay, unless the node before it does so too.
        let may_probe = now < self.started_at + TICK || self.upstream.sends_marks(now);
        for link in &mut self.downstream.links {
            link.probes_until.take_if(|_| !may_probe);
            // What was queued before the first report came is now sent only if it is wanted.
            if std::mem::take(&mut link.has_begun_to_follow) && shared.options.count.is_none() {
                link.unasked.clear();
            }
        }
        let mut held = self.held(&mut shared.held);
        self.downstream.transmit(now, &mut held, &mut shared.destinations, &mut shared.outbox);
    }
}
