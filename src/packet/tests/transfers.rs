//! Packets of other transfers and junk beside those that are meant: never the wrong file.

use super::*;

const REAL: &[u8] = b"the file that I really sent";
const STALE: &[u8] = b"old";
/// As long as [`REAL`], so its packets are too.
const TWIN: &[u8] = b"the file sent an hour ago..";

fn setting() -> (PacketCodec, [Vec<Vec<u8>>; 3]) {
    let codec = codec("q256-l8-m8-k2");
    let packets = [REAL, STALE, TWIN].map(|data| packets_of(&codec, data, None).remove(0));
    (codec, packets)
}

fn entry(parts: &[&[Vec<u8>]]) -> Generation {
    parts.concat().iter().collect()
}

fn junk(length: usize, count: usize) -> Vec<Vec<u8>> {
    let mut random = Random::new(length as u64, 0);
    (0..count).map(|_| noise(&mut random, length)).collect()
}

fn reason(recovery: Recovery) -> String {
    recovery.data().unwrap_err().to_string()
}

#[test]
fn the_most_independent_packets_win_however_the_others_are_repeated_or_spread() {
    let (codec, [real, stale, _]) = setting();
    let repeated = vec![stale[..2].to_vec(); 5].concat();
    let in_pairs = real.chunks(2).map(|pair| entry(&[pair]));
    for entries in [
        vec![entry(&[&real, &repeated])],
        vec![entry(&[&repeated, &real[..3]])],
        [vec![entry(&[&stale[..2]]); 5], vec![entry(&[&real[..3]])]].concat(),
        in_pairs.chain([entry(&[&stale[..7]])]).collect(),
        // Junk of its length adds nothing to the stale transfer.
        vec![entry(&[&stale[..4], &junk(24, 2), &real[..5]])],
    ] {
        assert_eq!(codec.decode(&entries).unwrap(), REAL);
    }
    assert_eq!(codec.decode(&[entry(&[&real[..3], &stale[..4]])]).unwrap(), STALE);
}

#[test]
fn an_incomplete_transfer_with_more_packets_is_not_replaced_by_a_whole_stale_one() {
    let (codec, [_, stale, _]) = setting();
    let long = packets_of(&codec, &[5; 100], Some(48));
    let reason = codec.decode(&[entry(&[&long[0], &stale[..2]])]).unwrap_err().to_string();
    assert!(reason.starts_with("missing generation 1 (of 2"), "{reason}");
}

#[test]
fn a_tie_is_refused_at_two_lengths_or_at_one_and_a_data_id_settles_it() {
    let (codec, [real, stale, twin]) = setting();
    for (other, data) in [(&stale, STALE), (&twin, TWIN)] {
        for (mine, theirs) in [(0..8, 0..8), (0..2, 0..2), (0..3, 3..6), (2..7, 0..5)] {
            let (mine, theirs) = (&real[mine], &other[theirs]);
            for entries in [[entry(&[mine, theirs])], [entry(&[theirs, mine])]] {
                assert!(codec.decode(&entries).is_err(), "{} packets each", mine.len());
                for data in [REAL, data] {
                    let picked = PacketDecoder::new(&codec).with_data_id(DataId::of(data)).decode(&entries);
                    assert_eq!(picked.data(), Ok(data), "{} packets each", mine.len());
                }
            }
        }
    }
    let entries = [entry(&[&real, &twin])];
    let recovery = PacketDecoder::new(&codec).decode(&entries);
    assert!(matches!(recovery.generations().next().unwrap().result, Err(Failure::Ambiguous { .. })));
    let reason = reason(recovery);
    assert!([REAL, TWIN].iter().all(|data| reason.contains(&DataId::of(data).to_string())), "{reason}");
}

#[test]
fn of_two_transfers_of_one_length_the_one_with_fewer_packets_never_wins() {
    let (codec, [real, _, twin]) = setting();
    for (more, fewer, start) in (3..=8).flat_map(|more| {
        (2..more).flat_map(move |fewer| (0..=8 - fewer).map(move |start| (more, fewer, start)))
    }) {
        let (mine, theirs) = (&real[..more], &twin[start..start + fewer]);
        for entry in [entry(&[mine, theirs]), entry(&[theirs, mine])] {
            assert!(
                codec.decode(&[entry]).map_or(fewer > 2, |data| data == REAL),
                "{more}, {fewer}, {start}"
            );
        }
    }
}

#[test]
fn two_versions_of_a_file_that_share_most_packets_are_told_apart() {
    let (codec, old) = (codec("q256-l12-m12-k8"), noise(&mut Random::new(1, 0), 3000));
    let mut new = old.clone();
    new[2000] ^= 1;
    let [old_packets, new_packets] = [&old, &new].map(|data| packets_of(&codec, data, None).remove(0));
    let entries = [entry(&[&old_packets, &new_packets])];
    assert!(reason(PacketDecoder::new(&codec).decode(&entries)).contains("equally many"));
    for data in [old, new] {
        assert_eq!(
            PacketDecoder::new(&codec).with_data_id(DataId::of(&data)).decode(&entries).into_data(),
            Ok(data)
        );
    }
}

#[test]
fn the_same_data_at_two_lengths_is_no_tie() {
    let (codec, data) = (codec("q256-l8-m8-k2"), [5; 100]);
    let [whole, halves] = [None, Some(48)].map(|most| packets_of(&codec, &data, most));
    for count in [2, 8] {
        assert_eq!(codec.decode(&[entry(&[&whole[0][..count], &halves[0]])]).unwrap(), data);
    }
}

#[test]
fn a_stated_length_binds_and_the_reason_gives_the_lengths() {
    let (codec, [real, stale, _]) = setting();
    let stating = |entries: &[Generation]| PacketDecoder::new(&codec).with_packet_bytes(40).decode(entries);
    let too_few = reason(stating(&[entry(&[&real[..1], &stale[..2]])]));
    assert!(
        too_few.contains("needs at least 1 more") && too_few.contains("24 bytes (2 of them)"),
        "{too_few}"
    );
    for cut in [32, 39] {
        let cut_short = reason(stating(&[real.iter().map(|packet| &packet[..cut]).collect()]));
        assert!(
            cut_short.contains(&format!("packet_bytes is 40, but the packets have {cut} bytes")),
            "{cut_short}"
        );
    }
}

#[test]
fn every_length_with_k_packets_is_tried() {
    let (codec, [real, ..]) = setting();
    let others = Vec::from_iter((6..40).flat_map(|planes| junk(8 + 8 * planes, 3)));
    assert_eq!(codec.decode(&[entry(&[&others, &real[..2]])]).unwrap(), REAL);
}

#[test]
fn a_relay_mixes_the_length_that_decodes_or_else_the_most_independent_packets() {
    let (codec, [real, stale, _]) = setting();
    let length = |parts: &[&[Vec<u8>]]| {
        Recoder::new(&codec, 1).recode(&[entry(parts)]).map(|mixed| mixed[0].packets().next().unwrap().len())
    };
    assert_eq!(length(&[&real, &junk(48, 9)]), Ok(40));
    assert_eq!(length(&[&real[..3], &vec![stale[..2].to_vec(); 5].concat()]), Ok(40));
    assert_eq!(length(&[&junk(56, 3), &vec![junk(48, 2); 5].concat()]), Ok(56));
    assert!(length(&[&real, &stale]).unwrap_err().to_string().contains("state packet_bytes"));
}

#[test]
fn entries_are_joined_by_number_and_a_wrong_number_gives_no_wrong_bytes() {
    let (codec, data) = (codec("q256-l8-m8-k4"), noise(&mut Random::new(2, 0), 900));
    let sent = packets_of(&codec, &data, Some(100));
    let datagrams = Vec::from_iter((0..8).flat_map(|place| (0..3).map(move |number| (number, place))));
    let entries =
        Vec::from_iter(datagrams.iter().map(|&(number, place)| entry(&[&sent[number][place..=place]])));
    let recover = |label: fn(usize, usize) -> usize| {
        let numbered = |(entry, &(number, place)): (&Generation, _)| {
            entry.clone().with_number(label(number, place) as u32)
        };
        PacketDecoder::new(&codec).decode(&Vec::from_iter(entries.iter().zip(&datagrams).map(numbered)))
    };
    assert_eq!(recover(|number, _| number).generations().filter(|outcome| !outcome.joined).count(), 3);
    for label in
        [|number, _| number, |number, _| 9 - number, |number, place| if place == 0 { 0 } else { number }]
    {
        assert_eq!(recover(label).data(), Ok(&data[..]));
    }
    assert!(recover(|_, place| place).data().is_err() && recover(|_, _| 0).data().is_err());
    assert!(codec.decode(&entries).is_err());
}

#[test]
fn a_senders_maximum_as_the_stated_length_is_named_as_the_fault() {
    let (codec, [real, ..]) = setting();
    // The code has packets of 1,400 bytes, and none of 1,401.
    for stated in [1400, 1401] {
        let recovery = PacketDecoder::new(&codec).with_packet_bytes(stated).decode(&[entry(&[&real])]);
        assert_eq!(recovery.data().unwrap_err().kind(), UndecodableKind::NoUsablePackets);
        let reason = reason(recovery);
        assert!(reason.contains("have 40 bytes") && reason.contains("correct packet_bytes"), "{reason}");
        assert!(reason.contains("or drop it") && !reason.contains("code id"), "{reason}");
    }
}

/// Data of one length, and `counts` packets of each: the last of the first ℓ, or else dense combinations.
fn rivals(codec: &PacketCodec, length: usize, counts: &[u32], dense: bool) -> (Vec<Vec<u8>>, Vec<Vec<u8>>) {
    let data = Vec::from_iter((0..counts.len()).map(|seed| noise(&mut Random::new(seed as u64, 9), length)));
    let end = codec.id().l as u32 * if dense { 2 } else { 1 };
    let mut packets = Vec::new();
    for (data, count) in data.iter().zip(counts) {
        let sent = Sender::from_slice(codec, data, None).unwrap().packets(0, end - count..end).unwrap();
        packets.extend(sent.packets().map(<[u8]>::to_vec));
    }
    (data, packets)
}

fn shuffled(mut packets: Vec<Vec<u8>>) -> Vec<Vec<u8>> {
    let mut random = Random::new(3, 0);
    packets.sort_by_cached_key(|_| random.below(1 << 30));
    packets
}

#[test]
fn the_named_one_of_several_transfers_in_one_entry_comes_back_also_through_relays() {
    for (id, length, counts, dense) in [
        ("q256-l32-m32-k24", 32_227, &[32, 32][..], false),
        ("q256-l32-m32-k24", 32_227, &[26, 25], true),
        ("q256-l32-m32-k24", 5000, &[32, 32], false),
        ("q256-l8-m8-k4", 2000, &[8, 6, 5], true),
        ("q256-l8-m11-k2", 500, &[3, 3], true),
        ("q2-l16-m16-k12", 5000, &[16, 14], false),
    ] {
        let codec = codec(id);
        let (data, in_turn) = rivals(&codec, length, counts, dense);
        for (order, packets) in [("shuffled", shuffled(in_turn.clone())), ("in turn", in_turn)] {
            let mut entries = vec![entry(&[&packets])];
            for hop in 0..3 {
                for data in &data {
                    let recovery = PacketDecoder::new(&codec).with_data_id(DataId::of(data)).decode(&entries);
                    assert!(
                        recovery.data() == Ok(data),
                        "{id}, {counts:?}, {order}, hop {hop}: {recovery:?}"
                    );
                }
                match codec.decode(&entries) {
                    Ok(unnamed) => {
                        assert!(unnamed == data[0] && counts[0] > counts[1], "{id}, {order}, hop {hop}")
                    }
                    Err(reason) => {
                        assert_eq!((reason.kind(), counts[0]), (UndecodableKind::Ambiguous, counts[1]))
                    }
                }
                entries = Recoder::new(&codec, hop).recode(&entries).unwrap();
            }
            for data in &data {
                let sink = std::io::Cursor::new(Vec::new());
                let mut receiver = Receiver::new(&codec, sink, 1 << 20).with_data_id(DataId::of(data));
                packets.iter().for_each(|packet| _ = receiver.push(0, packet).unwrap());
                assert_eq!(receiver.finish().ok(), Some(DataId::of(data)), "{id}, {counts:?}, {order}");
            }
        }
    }
}

#[test]
fn a_recoder_joins_entries_by_number_only_when_asked() {
    let codec = codec("q256-l8-m8-k4");
    let sent = packets_of(&codec, &[3; 500], Some(100));
    let datagram =
        |number: usize, place: usize| entry(&[&sent[number][place..=place]]).with_number(number as u32);
    let mut entries = Vec::from_iter((0..8).flat_map(|place| [datagram(1, place), datagram(0, place)]));
    entries.insert(1, entry(&[&sent[0][..2]]));
    let shape = |entries: &[Generation]| {
        Vec::from_iter(entries.iter().map(|entry| (entry.number(), entry.packets().count())))
    };

    let apart = Recoder::new(&codec, 1).recode(&entries).unwrap();
    assert_eq!(shape(&apart), shape(&entries));
    let joined = Recoder::new(&codec, 1).with_joining(true).recode(&entries).unwrap();
    assert_eq!(shape(&joined), [(Some(1), 8), (None, 2), (Some(0), 8)]);
    assert!(joined[0].packets().all(|packet| packet[..8].iter().filter(|&&weight| weight != 0).count() > 4));
    assert_eq!(codec.decode(&joined).unwrap(), [3; 500]);
}
