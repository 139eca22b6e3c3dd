//! A map by envelope that finds its last entry without a search.
//!
//! A datagram is looked up several times on its way through a relay. It nearly always belongs to the newest
//! generation, for which a search compares most.

use std::collections::BTreeMap;
use std::ops::{Deref, DerefMut};

use crate::stream::wire::{Envelope, StreamName};

pub(super) struct Entries<T>(BTreeMap<Envelope, T>);

impl<T> Entries<T> {
    pub(super) fn new() -> Self {
        Self(BTreeMap::new())
    }

    pub(super) fn get(&self, envelope: &Envelope) -> Option<&T> {
        match self.0.last_key_value() {
            Some((last, entry)) if last == envelope => Some(entry),
            _ => self.0.get(envelope),
        }
    }

    pub(super) fn get_mut(&mut self, envelope: &Envelope) -> Option<&mut T> {
        match self.0.last_key_value() {
            Some((last, _)) if last == envelope => self.0.last_entry().map(|last| last.into_mut()),
            _ => self.0.get_mut(envelope),
        }
    }

    /// Several only if envelopes disagree on its shape.
    pub(super) fn of_generation(
        &self,
        stream: StreamName,
        number: u32,
    ) -> impl Iterator<Item = (&Envelope, &T)> {
        let later = self.0.range(Envelope::first_of(stream, number)..);
        later.take_while(move |(envelope, _)| (envelope.stream(), envelope.number) == (stream, number))
    }

    /// Of a stream's first generation from this number on, the last entry with the most `merit`.
    pub(super) fn best_from(
        &self,
        stream: StreamName,
        number: u32,
        merit: impl Fn(&T) -> usize,
    ) -> Option<(&Envelope, &T)> {
        let mut backwards = self
            .0
            .iter()
            .rev()
            .take_while(|(envelope, _)| (envelope.stream(), envelope.number) >= (stream, number));
        let last = backwards.next()?;
        if backwards.next().is_none() {
            return (last.0.stream() == stream).then_some(last);
        }
        let mut later = self.0.range(Envelope::first_of(stream, number)..);
        let first = later.next().filter(|(envelope, _)| envelope.stream() == stream)?;
        let rivals = later
            .take_while(|(envelope, _)| (envelope.stream(), envelope.number) == (stream, first.0.number));
        std::iter::once(first).chain(rivals).max_by_key(|(_, entry)| merit(entry))
    }
}

impl<T> Deref for Entries<T> {
    type Target = BTreeMap<Envelope, T>;

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl<T> DerefMut for Entries<T> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.0
    }
}

#[cfg(test)]
#[test]
fn the_short_cuts_find_what_a_search_finds() {
    let streams = [(1, None), (1, Some([3; 12])), (2, None)].map(|(id, salt)| StreamName { id, salt });
    let envelope = |stream: usize, number: u32, mac: u8| Envelope {
        mac: [mac; 8],
        ..Envelope::first_of(streams[stream], number)
    };
    let all = [
        envelope(0, 1, 0),
        envelope(0, 3, 0),
        envelope(0, 3, 1),
        envelope(1, 0, 0),
        envelope(2, 2, 0),
        envelope(2, 3, 0),
    ];
    for subset in 0..1 << all.len() {
        let mut entries = Entries::new();
        entries.extend(all.into_iter().zip(0..).filter(|(_, place)| subset >> place & 1 == 1));
        let searched = entries.0.clone();
        for envelope in &all {
            assert_eq!(entries.get(envelope), searched.get(envelope));
            assert_eq!(entries.get_mut(envelope).copied(), searched.get(envelope).copied());
        }
        for (stream, number) in
            streams.into_iter().flat_map(|stream| (0..5).map(move |number| (stream, number)))
        {
            let later =
                || searched.iter().filter(|(held, _)| held.stream() == stream && held.number >= number);
            let first = later().map(|(held, _)| held.number).min();
            let of = |wanted| later().filter(move |(held, _)| Some(held.number) == wanted);
            assert!(
                entries.of_generation(stream, number).eq(of(Some(number))),
                "{subset}, {stream:?}, {number}"
            );
            for merit in [|&place: &usize| place, |&place: &usize| 9 - place] {
                let best = of(first).max_by_key(|(_, place)| merit(place));
                assert_eq!(entries.best_from(stream, number, merit), best, "{subset}, {stream:?}, {number}");
            }
        }
    }
}
