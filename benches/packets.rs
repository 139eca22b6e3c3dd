//! Packets beside the `rlnc` crate, which corrects nothing: one generation of 32 packets, on one
//! core, in bytes of data a second.

mod support;

use criterion::{Criterion, Throughput};
use rand::SeedableRng;
use rand::rngs::SmallRng;
use rlnc::full::{Decoder, Encoder, Recoder};
use subspace_codes::{Generation, PacketCodec};

const PACKETS: usize = 32;
const FRAME_HEADER: usize = 29;

fn time<T>(criterion: &mut Criterion, group: &str, name: &str, bytes: usize, mut run: impl FnMut() -> T) {
    let mut group = criterion.benchmark_group(group);
    group
        .throughput(Throughput::BytesDecimal(bytes as u64))
        .bench_function(name, |bencher| bencher.iter(&mut run));
    group.finish();
}

fn time_rlnc(criterion: &mut Criterion, packet_bytes: usize, random: &mut SmallRng) {
    // It appends one marker byte to the data.
    let (group, data) =
        (format!("rlnc {packet_bytes}"), support::noise(random, PACKETS * (packet_bytes - PACKETS) - 1));
    let encode = |random: &mut SmallRng, count| {
        let encoder = Encoder::new(data.clone(), PACKETS).unwrap();
        (0..count).map(|_| encoder.code(random)).collect::<Vec<_>>()
    };
    let mut coefficients = random.clone();
    time(criterion, &group, "encode", data.len(), || encode(&mut coefficients, PACKETS));
    let packets = encode(random, PACKETS + 2);
    let decode = || {
        let mut decoder = Decoder::new(packet_bytes - PACKETS, PACKETS).unwrap();
        packets.iter().for_each(|packet| _ = decoder.decode(packet));
        decoder.get_decoded_data().unwrap()
    };
    assert_eq!(decode(), data);
    time(criterion, &group, "decode", data.len(), decode);
}

fn time_ours(criterion: &mut Criterion, q: usize, packet_bytes: usize, random: &mut SmallRng) {
    let id = if q == 2 { "q2-l32-m32-k24" } else { "q256-l32-m32-k24-p283" };
    let (group, codec) = (format!("q{q} {packet_bytes}"), PacketCodec::new(support::code(id)).unwrap());
    let payload = (packet_bytes - if q == 2 { 4 } else { 32 }) / 32 * 32;
    let data = support::noise(random, 24 * payload - FRAME_HEADER);
    time(criterion, &group, "encode", data.len(), || codec.encode(&data, Some(packet_bytes)));
    let [sent] = &codec.encode(&data, Some(packet_bytes)).unwrap()[..] else {
        panic!("more than one generation")
    };
    for (name, corrupt) in [("decode", 0), ("decode 4 corrupt", 4), ("decode 7 corrupt", 7)] {
        let mut packets: Vec<Vec<u8>> = relay(random, q, sent).packets().map(<[u8]>::to_vec).collect();
        packets[..corrupt].iter_mut().for_each(|packet| *packet = support::noise(random, packet.len()));
        let received = [relay(random, q, &packets.iter().collect())];
        assert_eq!(codec.decode(&received).unwrap(), data);
        time(criterion, &group, name, data.len(), || codec.decode(&received));
    }
}

fn relay(random: &mut SmallRng, q: usize, held: &Generation) -> Generation {
    let packets: Vec<Vec<u8>> = held.packets().map(<[u8]>::to_vec).collect();
    if q == 2 {
        return support::mix(random, packets);
    }
    let mut recoder = Recoder::new(packets.concat(), packets[0].len(), PACKETS).unwrap();
    // One square matrix in 255 is singular, which would lose a dimension.
    loop {
        let mixed: Generation = (0..PACKETS).map(|_| recoder.recode(random)).collect();
        let mut decoder = Decoder::new(packets[0].len() - PACKETS, PACKETS).unwrap();
        if mixed.packets().all(|packet| decoder.decode(packet).is_ok()) {
            return mixed;
        }
    }
}

fn main() {
    let (mut criterion, mut random) = (support::criterion(), SmallRng::seed_from_u64(1));
    for packet_bytes in [1400, 32 << 10] {
        time_rlnc(&mut criterion, packet_bytes, &mut random);
        time_ours(&mut criterion, 256, packet_bytes, &mut random);
        time_ours(&mut criterion, 2, packet_bytes, &mut random);
    }
    criterion.final_summary();
}
