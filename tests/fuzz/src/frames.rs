//! Frames with any contents under a valid checksum, and real packets with any damage.

use std::sync::LazyLock;

use subspace_codes::{Code, Generation, PacketCodec};
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

const DATA: &[u8] = b"Whatever happens to the packets, the bytes are these or none.";

static CODECS: LazyLock<[PacketCodec; 3]> = LazyLock::new(|| {
    ["q256-l1-m1-k1", "q256-l6-m6-k2", "q2-l7-m9-k3"]
        .map(|id| PacketCodec::new(Code::new(id.parse().unwrap())).unwrap())
});

/// For l = m = k = 1 a packet is a one and then the frame.
fn sealed(checked: &[u8]) -> Generation {
    let checksum = xxh3_64_with_seed(checked, xxh3_64(b"v1-q256-l1-m1-k1-p285"));
    [[&[1, 1][..], &checksum.to_le_bytes(), checked].concat()].iter().collect()
}

pub(crate) fn check(input: &[u8]) {
    let frames: Vec<Generation> = input.chunks(32).map(sealed).collect();
    if let Ok(data) = CODECS[0].decode(&frames) {
        assert!(input.windows(8).any(|bytes| bytes == xxh3_64(&data).to_le_bytes()));
    }
    for codec in &CODECS[1..] {
        let mut packets: Vec<Vec<u8>> =
            codec.encode(DATA, None).unwrap()[0].packets().map(<[u8]>::to_vec).collect();
        let mut damage = 0;
        for &[action, which, place, value] in input.as_chunks().0.iter().take(40) {
            let (which, other) =
                (usize::from(which) % packets.len(), packets[usize::from(place) % packets.len()].clone());
            let length = packets[which].len().max(1);
            match action % 4 {
                0 => packets.push(other),
                1 if other.len() == length && other != packets[which] => {
                    packets.push(packets[which].iter().zip(other).map(|(a, b)| a ^ b).collect());
                }
                2 => (_, damage) = (packets[which].pop(), damage + 1),
                _ => {
                    packets[which]
                        .iter_mut()
                        .skip(usize::from(place) % length)
                        .take(1)
                        .for_each(|byte| *byte ^= value);
                    damage += 2;
                }
            }
        }
        // Both codes have a radius of 4.
        let decoded = codec.decode(&[packets.iter().collect()]);
        assert!(decoded.map_or(damage > 4, |data| data == DATA));
    }
}
