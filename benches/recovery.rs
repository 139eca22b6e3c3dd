//! How often a generation of 1,400-byte packets comes back past the radius, in 1,000 seeded trials.
//! Packets are mixed before and after they are damaged.

mod support;

use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use subspace_codes::PacketCodec;

const TRIALS: u64 = 1000;

#[derive(Clone, Copy, Debug)]
enum Damage {
    Replaced,
    Added,
    ByteFlipped,
}

fn recovers(codec: &PacketCodec, data_bytes: usize, damage: Damage, count: usize, seed: u64) -> bool {
    let mut random = SmallRng::seed_from_u64(seed);
    let data = support::noise(&mut random, data_bytes);
    let sent = codec.encode(&data, Some(1400)).unwrap();
    let mixed = support::mix(&mut random, sent[0].packets().map(<[u8]>::to_vec).collect());
    let mut packets: Vec<Vec<u8>> = mixed.packets().map(<[u8]>::to_vec).collect();
    let length = packets[0].len();
    for victim in 0..count {
        match damage {
            Damage::Replaced => packets[victim] = support::noise(&mut random, length),
            Damage::Added => packets.push(support::noise(&mut random, length)),
            Damage::ByteFlipped => {
                packets[victim][random.random_range(0..length)] ^= random.random_range(1..=255)
            }
        }
    }
    let received = [support::mix(&mut random, packets)];
    codec.decode(&received).inspect(|decoded| assert_eq!(decoded, &data, "wrong bytes")).is_ok()
}

fn main() {
    use Damage::{Added, ByteFlipped, Replaced};
    println!("| code | damage | q = 256 | q = 2 |\n| --- | --- | --- | --- |");
    let small = [(Replaced, 3), (Replaced, 4), (ByteFlipped, 3), (ByteFlipped, 4)].map(|case| (16, 12, case));
    let large = [(Replaced, 7), (Replaced, 8), (Added, 32), (ByteFlipped, 7), (ByteFlipped, 8)]
        .map(|case| (32, 24, case));
    for (l, k, (damage, count)) in small.into_iter().chain(large) {
        let [bytes, bits] = [256, 2].map(|q| {
            let codec = PacketCodec::new(support::code(&format!("q{q}-l{l}-m{l}-k{k}"))).unwrap();
            let one_generation = k * ((1400 - l) / l * l) - 29;
            (0..TRIALS).filter(|&seed| recovers(&codec, one_generation, damage, count, seed)).count()
        });
        println!("| l{l}-m{l}-k{k} | {count} {damage:?} | {bytes} | {bits} |");
    }
}
