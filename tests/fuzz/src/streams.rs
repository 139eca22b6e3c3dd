//! A real stream, with any damage and in any order, through a relay and a decoder: bytes come only at
//! their own offsets, and all come once the sound datagrams have.

use std::sync::LazyLock;
use std::time::Instant;

use subspace_codes::{StreamDecoder, StreamEncoder, StreamEvent, StreamOptions, StreamRelay};

type Datagrams = Vec<Vec<u8>>;

static DATA: LazyLock<Vec<u8>> = LazyLock::new(|| (0..=255).collect());
static STREAMS: LazyLock<[Datagrams; 2]> =
    LazyLock::new(|| ["q256-l6-m6-k3-p283", "q2-l7-m9-k3"].map(encoded));

fn encoded(code: &str) -> Datagrams {
    let mut options = StreamOptions::default();
    options.code = code.parse().unwrap();
    options.datagram_bytes = 80;
    options.stream_id = Some(1);
    let mut encoder = StreamEncoder::new(&options).unwrap();
    [encoder.push(&DATA).unwrap(), encoder.finish().unwrap()].concat()
}

pub(crate) fn check(input: &[u8]) {
    for sent in &*STREAMS {
        let mut relay = StreamRelay::new(1);
        let mut decoder = StreamDecoder::new().with_stream_id(1);
        let mut events = Vec::new();
        let mut has_foreign = false;
        for &[action, which, place, value] in input.as_chunks().0.iter().take(60) {
            let mut datagram = sent[usize::from(which) % sent.len()].clone();
            let byte = usize::from(place) % datagram.len();
            match action % 8 {
                0 => datagram[byte] ^= value,
                1 => datagram[byte..].iter_mut().take(12).for_each(|byte| *byte ^= value),
                2 => datagram.resize(place.into(), value),
                3 => {
                    // A blind relay, which may mix generations up.
                    let other = &sent[usize::from(value) % sent.len()];
                    datagram.iter_mut().zip(other).skip(24).for_each(|(sum, byte)| *sum ^= byte);
                    has_foreign |= other[..24] != datagram[..24];
                }
                4 => events.extend(decoder.decode_pending()),
                _ => {}
            }
            let arriving = match relay.push(&datagram, Instant::now()).filter(|_| action >= 128) {
                Some(generation) => relay.datagrams(generation, usize::from(value % 3)),
                None => vec![datagram],
            };
            events.extend(arriving.iter().flat_map(|datagram| decoder.push_from(0, datagram)));
        }
        events.extend(sent.iter().flat_map(|datagram| decoder.push(datagram)));
        events.extend(decoder.finish());

        let mut position = 0;
        for event in &events {
            match event {
                StreamEvent::Bytes(bytes) => {
                    assert!(DATA[position..].starts_with(bytes));
                    position += bytes.len();
                }
                StreamEvent::Gap(gap) => {
                    assert!(has_foreign && gap.start == position as u64);
                    position = gap.end.map_or(DATA.len(), |end| end as usize);
                }
                _ => assert_eq!(position, DATA.len()),
            }
        }
        assert_eq!(position, DATA.len());
    }
}
