//! Recovering generations side by side, before their datagrams have their turn with a relay.

use std::collections::BTreeMap;

use super::budget::Effort;
use super::gather::Gathered;
use super::memory::ENTRY_OVERHEAD_BYTES;
use super::schedule::Occasion;
use super::store::Store;
use crate::generation::Coder;
use crate::linalg::Matrix;
use crate::stream::view::{DatagramView, EnvelopeReader};
use crate::stream::wire::Envelope;
use crate::work;

/// Of all the generations that are tried at once. The threads work on several copies of them.
const MOST_BYTES: usize = 1 << 20;

impl Store {
    /// Tries each run of datagrams that are of one generation of which nothing is held. Gives the ℓ bodies of
    /// those that it recovers, by the places at which their runs start. The relay does the rest in turn.
    pub(in crate::stream) fn recover_ahead(&mut self, datagrams: &[&[u8]]) -> BTreeMap<usize, Matrix> {
        let mut envelopes = EnvelopeReader::default();
        let read = |(place, datagram)| Some((place, envelopes.view(datagram)?));
        let mut views = Vec::from_iter(datagrams.iter().copied().enumerate().filter_map(read));
        views.retain(|(_, view)| self.gate.admits(view.envelope));
        views.retain(|(_, view)| view.has_half() && self.has_room_for(view.envelope.shape));
        views.retain(|(_, view)| self.code_limits.allow(view.envelope.shape.code));

        let mut runs = views.chunk_by(|(_, one), (_, next)| one.envelope == next.envelope).peekable();
        let (mut jobs, mut first_code) = (Vec::new(), None);
        // A generation can be far larger than the datagrams that it is recovered from.
        let mut room = MOST_BYTES;
        while let Some(datagrams) = runs.next() {
            let envelope @ Envelope { shape, .. } = datagrams[0].1.envelope;
            let is_worth_it = datagrams.len() >= shape.code.k && self.get(envelope).is_none();
            // Other codes would each need their tables at once.
            if is_worth_it && *first_code.get_or_insert(shape.code) == shape.code {
                let Some(left) = room.checked_sub(ENTRY_OVERHEAD_BYTES + shape.code.l * shape.datagram_bytes)
                else {
                    break;
                };
                room = left;
                let gathered = self.start_gathering(envelope, self.check_policy.checks());
                let run = Run { datagrams, is_over: runs.peek().is_some() };
                jobs.push((run, gathered));
            }
        }
        let Some(coder) = first_code.and_then(|code| if_cheap(&views, || self.codes.coder(code))) else {
            return BTreeMap::new();
        };
        let results = work::map(jobs, |(run, mut gathered)| {
            let bodies = if_cheap(run.datagrams, || run.recover(&coder, &mut gathered));
            (run.datagrams[0].0, bodies.flatten(), gathered.needed_checks)
        });
        let mut by_place = BTreeMap::new();
        for (place, bodies, needed_checks) in results {
            self.check_policy.note(needed_checks);
            by_place.extend(bodies.map(|bodies| (place, bodies)));
        }
        by_place
    }
}

/// What fails here is tried again in its turn, so it may cost only what its datagrams earn for a brief attempt.
fn if_cheap<T>(datagrams: &[(usize, DatagramView<'_>)], step: impl FnOnce() -> T) -> Option<T> {
    let bytes: usize = datagrams.iter().map(|(_, view)| view.envelope.shape.datagram_bytes).sum();
    work::metered(bytes as i64 * Effort::Brief.per_byte(), || work::if_affordable(step)).0
}

/// Datagrams of one generation that came in a row, each with its place.
#[derive(Clone, Copy)]
struct Run<'a> {
    datagrams: &'a [(usize, DatagramView<'a>)],
    /// Whether one of another generation follows.
    is_over: bool,
}

impl Run<'_> {
    fn recover(self, coder: &Coder, gathered: &mut Gathered) -> Option<Matrix> {
        gathered.wants_bodies = true;
        let on_the_way = self.datagrams.iter().find_map(|(_, datagram)| {
            gathered.insert(datagram, None);
            gathered.recover(coder, Occasion::ArrivalWithMoreToCome)
        });
        let found =
            on_the_way.or_else(|| self.is_over.then(|| gathered.recover(coder, Occasion::SenderMovedOn))?);
        Some(gathered.bodies_of(&mut found?, coder))
    }
}
