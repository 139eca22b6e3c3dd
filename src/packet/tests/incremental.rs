//! The sender, the relay and the receiver, one packet at a time.

use std::io::{self, Cursor, Seek, SeekFrom, Write};

use super::super::wire::frame::{self, Fingerprint};
use super::*;

type Sink = Cursor<Vec<u8>>;

fn receiver(codec: &PacketCodec) -> Receiver<Sink> {
    Receiver::new(codec, Sink::default(), 1 << 20)
}

/// What the last packet led to.
fn push_all<W: Write + Seek>(receiver: &mut Receiver<W>, number: usize, packets: &[Vec<u8>]) -> Progress {
    packets.iter().map(|packet| receiver.push(number as u32, packet).unwrap()).last().unwrap()
}

fn finished(mut receiver: Receiver<Sink>) -> Vec<u8> {
    let id = receiver.finish().unwrap();
    assert_eq!((receiver.finish_by_reading().unwrap(), receiver.missing().count()), (id, 0));
    receiver.into_inner().into_inner()
}

#[test]
fn a_sender_starts_with_the_stored_packets_and_goes_on_with_combinations() {
    for id in ["q256-l8-m8-k4", "q2-l9-m10-k5"] {
        let (codec, data) = (codec(id), noise(&mut Random::new(1, 0), 1000));
        let (stored, l) = (packets_of(&codec, &data, Some(100)), codec.id().l as u32);
        let mut source = Cursor::new(&data);
        source.set_position(7);
        let mut sender = Sender::from_reader(&codec, source, 100).unwrap();
        assert_eq!((sender.generation_count() as usize, sender.data_id()), (stored.len(), DataId::of(&data)));
        let mut later = Vec::new();
        for (number, stored) in (0..).zip(&stored) {
            let all = sender.packets(number, 0..l + 20).unwrap();
            assert!(all.packets().take(l as usize).eq(stored));
            assert!(all.packets().skip(3).take(12).eq(sender.packets(number, 3..15).unwrap().packets()));
            later.push(sender.packets(number, u32::MAX - 20..u32::MAX).unwrap());
        }
        assert_eq!(codec.decode(&later).unwrap(), data);
        let refusals = [
            sender.packets(stored.len() as u32, 0..1).err(),
            Sender::from_reader(&codec, Cursor::new(&data), 5).err(),
        ];
        assert_eq!(refusals.map(|error| error.unwrap().kind()), [io::ErrorKind::InvalidInput; 2]);
    }
}

#[test]
fn a_relay_that_sends_one_for_each_passes_every_dimension_on() {
    for (id, seed) in
        ["q256-l8-m8-k4", "q2-l9-m10-k5"].into_iter().flat_map(|id| (0..20).map(move |seed| (id, seed)))
    {
        let (codec, mut sent) = (codec(id), Vec::new());
        let (mut relay, packets) = (Relay::new(&codec, seed), packets_of(&codec, b"mixed", None).remove(0));
        assert_eq!(relay.combination(3), None);
        for packet in &packets {
            assert!(relay.push(3, packet) && !relay.push(3, packet) && !relay.push(3, &packet[1..]));
            sent.extend(relay.combination(3));
        }
        assert!(sent != packets && !relay.push(3, &sent[2]));
        let entries = [Generation::from_iter(sent)];
        let recovery = PacketDecoder::new(&codec).decode(&entries);
        assert_eq!(recovery.generations().next().unwrap().result.map(Piece::erasures), Ok(0), "{id}");
        relay.forget(3);
        assert_eq!(relay.combination(3), None);
    }
}

#[test]
fn a_relay_prefers_packets_that_decode_and_lets_the_oldest_generations_go() {
    let (codec, mut random) = (codec("q256-l8-m8-k2"), Random::new(1, 0));
    let (mut relay, packets) =
        (Relay::new(&codec, 1).with_max_held_bytes(20_000), packets_of(&codec, &[1; 27], None));
    (0..9).for_each(|_| assert!(relay.push(0, &noise(&mut random, 48))));
    packets[0].iter().for_each(|packet| assert!(relay.push(0, packet)));
    assert_eq!(relay.combination(0).unwrap().len(), 40);
    (1..1000).for_each(|number| assert!(relay.push(number, &packets[0][0])));
    let held = Vec::from_iter((0..1000).filter(|&number| relay.combination(number).is_some()));
    assert!((20..70).contains(&held.len()) && held[0] as usize == 1000 - held.len(), "{held:?}");
    assert!(!relay.push(0, &[1; 8 + 8 * 500]));
}

#[test]
fn shuffled_repeated_lost_and_corrupted_packets_give_the_data() {
    for (id, length) in [("q256-l8-m8-k4", 5000), ("q2-l9-m10-k4", 5000), ("q256-l8-m8-k4", 0)] {
        let (codec, mut random) = (codec(id), Random::new(2, 0));
        let data = noise(&mut random, length);
        let mut datagrams = Vec::new();
        for (number, mut packets) in packets_of(&codec, &data, Some(100)).into_iter().enumerate() {
            packets.remove(number % 8);
            packets[number % 5][12] ^= 4;
            packets.extend([packets[0].clone(), Vec::new(), noise(&mut random, 48)]);
            datagrams
                .extend(packets.into_iter().map(|packet| (random.below(1 << 30), number as u32, packet)));
        }
        datagrams.sort();
        let (mut receiver, mut pieces) = (receiver(&codec), 0);
        for (_, number, packet) in datagrams {
            if let Progress::Decoded(piece) = receiver.push(number, &packet).unwrap() {
                assert_eq!((piece.number(), receiver.progress(number)), (number, Progress::Done));
                assert_eq!(piece.bytes(), &data[piece.offset() as usize..][..piece.bytes().len()]);
                pieces += 1;
            }
        }
        assert_eq!((receiver.generation_count(), receiver.data_bytes()), (Some(pieces), Some(length as u64)));
        assert_eq!(finished(receiver), data);
    }
}

#[test]
fn a_receiver_says_what_each_generation_needs() {
    let (codec, data) = (codec("q256-l8-m8-k4"), noise(&mut Random::new(3, 0), 900));
    let (mut sent, mut receiver) = (packets_of(&codec, &data, Some(100)), receiver(&codec));
    sent[1][0][50] ^= 1;
    assert!(receiver.missing().eq([0]));
    let said = [0, 0, 1, 2, 3, 4].map(|place| receiver.push(1, &sent[1][place]).unwrap());
    let failed = [Failure::ChecksumMismatch, Failure::TooManyErrors].map(Progress::Failed);
    assert_eq!(said[..], [&[3, 3, 2, 1].map(Progress::Needs)[..], &failed].concat());
    let Progress::Decoded(piece) = receiver.push(1, &sent[1][5]).unwrap() else { panic!() };
    assert_eq!((piece.erasures(), piece.errors(), piece.guaranteed()), (3, 1, true));
    assert!(
        receiver.missing().eq([0, 2])
            && matches!(receiver.finish(), Err(Unfinished::Missing { generations: 2 }))
    );

    // Under each other's numbers, generations still land in their own places.
    push_all(&mut receiver, 0, &sent[2][..4]);
    assert_eq!([0, 2].map(|number| receiver.progress(number)), [Progress::Needs(4), Progress::Done]);
    push_all(&mut receiver, 77, &sent[0]);
    assert_eq!(finished(receiver), data);
}

#[test]
fn a_stale_transfer_is_refused_or_with_a_data_id_passed_over() {
    let (codec, real) = (codec("q256-l8-m8-k2"), b"the file that I really sent");
    for (stale, stale_first) in [&b"old"[..], b"the file sent an hour ago.."]
        .into_iter()
        .flat_map(|stale| [(stale, true), (stale, false)])
    {
        let mut order = [&real[..], stale].map(|data| packets_of(&codec, data, None).remove(0));
        order.rotate_left(stale_first.into());
        let (mut untold, mut told) = (receiver(&codec), receiver(&codec).with_data_id(DataId::of(real)));
        push_all(&mut untold, 0, &order.concat());
        assert!(matches!(untold.finish(), Err(Unfinished::TwoTransfers { .. })));
        let first = push_all(&mut told, 0, &order[0][..2]);
        assert_eq!(
            first == Progress::Failed(Failure::OtherTransfer { data_id: DataId::of(stale) }),
            stale_first
        );
        push_all(&mut told, 0, &[&order[0][2..7], &order[1]].concat());
        assert_eq!(finished(told), real);
    }
    let mut stated = receiver(&codec).with_packet_bytes(40);
    assert_eq!(push_all(&mut stated, 0, &packets_of(&codec, b"old", None)[0]), Progress::Needs(2));
}

#[test]
fn claims_are_checked_before_anything_is_written_and_the_whole_at_the_end() {
    let codec = codec("q256-l1-m1-k1");
    let sealed = |number, length| {
        let header = frame::header(codec.checksum_seed, number, Fingerprint { length, checksum: 0 }, &[], 11);
        [&[1][..], &header, &[0; 11]].concat()
    };
    let mut receiver = receiver(&codec);
    for data_bytes in [u64::MAX, (1 << 20) + 1] {
        assert_eq!(
            receiver.push(0, &sealed(90_000, data_bytes)).unwrap(),
            Progress::Failed(Failure::DataTooLong { data_bytes })
        );
    }
    assert!(matches!(receiver.push(0, &sealed(0, 5)).unwrap(), Progress::Decoded(_)));
    assert!(matches!(
        [receiver.finish(), receiver.finish_by_reading()],
        [Err(Unfinished::ChecksumMismatch), Err(Unfinished::ChecksumMismatch)]
    ));
    assert_eq!(receiver.into_inner().into_inner().len(), 5);
}

#[test]
fn a_small_limit_costs_packets_again_and_a_reading_but_never_the_data() {
    let (codec, data) = (codec("q256-l8-m8-k4"), noise(&mut Random::new(4, 0), 30_000));
    let (sent, mut receiver) =
        (packets_of(&codec, &data, Some(100)), receiver(&codec).with_max_held_bytes(10_000));
    sent.iter().enumerate().for_each(|(number, packets)| _ = push_all(&mut receiver, number, &packets[..3]));
    assert_eq!(
        [0, sent.len() - 1].map(|number| receiver.progress(number as u32)),
        [4, 1].map(Progress::Needs)
    );
    sent.iter().enumerate().rev().for_each(|(number, packets)| _ = push_all(&mut receiver, number, packets));
    assert!(matches!(receiver.finish(), Err(Unfinished::NeedsReading)));
    assert_eq!(receiver.finish_by_reading().unwrap(), DataId::of(&data));
    assert_eq!(receiver.into_inner().into_inner(), data);
}

/// Cannot be read, and fails its first write.
struct Flaky(Sink, bool);

impl Write for Flaky {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if std::mem::replace(&mut self.1, true) {
            self.0.write(bytes)
        } else {
            Err(io::ErrorKind::StorageFull.into())
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Seek for Flaky {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.0.seek(to)
    }
}

#[test]
fn a_failed_write_loses_no_packet() {
    let codec = codec("q256-l8-m8-k2");
    let (sent, mut receiver) =
        (packets_of(&codec, b"kept", None), Receiver::new(&codec, Flaky(Sink::default(), false), 9));
    receiver.push(0, &sent[0][4]).unwrap();
    assert_eq!(receiver.push(0, &sent[0][5]).unwrap_err().kind(), io::ErrorKind::StorageFull);
    assert!(
        matches!(receiver.push(0, &sent[0][5]).unwrap(), Progress::Decoded(_)) && receiver.finish().is_ok()
    );
    assert_eq!(receiver.into_inner().0.into_inner(), b"kept");
}
