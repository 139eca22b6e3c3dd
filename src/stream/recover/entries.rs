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

    /// Those of a stream, from the generation with this number on.
    pub(super) fn starting_at(
        &self,
        stream: StreamName,
        number: u32,
    ) -> impl Iterator<Item = (&Envelope, &T)> {
        let is_from_there = |envelope: &Envelope| (envelope.stream(), envelope.number) >= (stream, number);
        let mut backwards = self.0.iter().rev();
        let last = backwards.next().filter(|(envelope, _)| is_from_there(envelope));
        let has_more =
            last.is_some() && backwards.next().is_some_and(|(envelope, _)| is_from_there(envelope));
        let searched = has_more.then(|| self.0.range(Envelope::first_of(stream, number)..));
        let later = searched.into_iter().flatten().chain(last.filter(|_| !has_more));
        later.take_while(move |(envelope, _)| envelope.stream() == stream)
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
            let expected =
                searched.iter().filter(|(held, _)| held.stream() == stream && held.number >= number);
            assert!(entries.starting_at(stream, number).eq(expected), "{subset}, {stream:?}, {number}");
        }
    }
}
