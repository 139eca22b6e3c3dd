//! A relay and a receiver, a packet at a time: packets of two transfers, in any order, with any damage
//! and any numbers. What is written is the named data's, and sound packets always complete it.

use std::io::Cursor;
use std::sync::LazyLock;

use subspace_codes::{Code, DataId, PacketCodec, Progress, Receiver, Relay, Sender};

const DATA: [u8; 150] = [b'd'; _];
const STALE: [u8; 150] = [b's'; _];

static CODECS: LazyLock<[PacketCodec; 2]> = LazyLock::new(|| {
    ["q256-l6-m6-k2", "q2-l7-m9-k3"].map(|id| PacketCodec::new(Code::new(id.parse().unwrap())).unwrap())
});

pub(crate) fn check(input: &[u8]) {
    for codec in &*CODECS {
        let mut senders = [&DATA, &STALE].map(|data| Sender::from_slice(codec, data, Some(50)).unwrap());
        let mut relay = Relay::new(codec, 1);
        let mut receiver =
            Receiver::new(codec, Cursor::new(Vec::new()), 1000).with_data_id(DataId::of(&DATA));
        for &[action, which, place, value] in input.as_chunks().0.iter().take(60) {
            let sender = &mut senders[usize::from(action % 8 == 0)];
            let mut number = u32::from(which) % sender.generation_count();
            let made = sender.packets(number, u32::from(place % 16)..u32::from(place % 16) + 1).unwrap();
            let mut packet = made.packets().next().unwrap().to_vec();
            let byte = usize::from(place) % packet.len();
            match action / 8 % 8 {
                0 => packet[byte] ^= value,
                1 => packet.truncate(byte),
                2 => number = value.into(),
                3 | 4 => {
                    relay.push(number, &packet);
                    packet = relay.combination(number).unwrap();
                }
                _ => {}
            }
            if let Progress::Decoded(piece) = receiver.push(number, &packet).unwrap() {
                assert_eq!(piece.bytes(), &DATA[piece.offset() as usize..][..piece.bytes().len()]);
            }
        }
        // Under numbers of their own, so that what came before is not in their way.
        for generation in codec.encode(&DATA, Some(50)).unwrap() {
            for packet in generation.packets() {
                receiver.push(1000 + generation.number().unwrap(), packet).unwrap();
                if receiver.progress(generation.number().unwrap()) == Progress::Done {
                    break;
                }
            }
        }
        assert_eq!(receiver.finish().unwrap(), DataId::of(&DATA));
        assert_eq!(receiver.into_inner().into_inner(), DATA);
    }
}
