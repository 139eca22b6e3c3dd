//! One generation of 24 packets of data and 8 of parity on one core, in MB/s of data, beside three
//! peers. All get the same payload. The peers keep whatever they can between generations, such as
//! buffers and plans, and correct no errors.

mod support;

use std::hint::black_box;
use std::io::Cursor;

use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use raptorq::{
    ObjectTransmissionInformation, SourceBlockDecoder, SourceBlockEncoder, SourceBlockEncodingPlan,
};
use reed_solomon_simd::{ReedSolomonDecoder, ReedSolomonEncoder};
use subspace_codes::{PacketCodec, Progress, Receiver};
use support::{mixed, noise};

const DATA: usize = 24;
const PARITY: usize = 8;
const PACKETS: usize = DATA + PARITY;
const FRAME_HEADER: usize = 29;

/// What to time.
struct Timed {
    run: Box<dyn FnMut()>,
    /// The bytes of data that one run moves.
    bytes: usize,
}

type Packets = Vec<Vec<u8>>;

#[derive(Clone, Copy, PartialEq)]
enum Work {
    Encode,
    /// Mixed before and after so many are overwritten with noise.
    Mixed(usize),
    /// Not mixed; every third packet of data is lost, which makes 8.
    Lost,
    /// Mixed, and given to a `Receiver` one at a time.
    Received,
}

fn timed<T>(bytes: usize, mut run: impl FnMut() -> T + 'static) -> Timed {
    Timed { run: Box::new(move || drop(black_box(run()))), bytes }
}

/// The packets that [`Work::Lost`] leaves, with their places.
fn without_the_lost<T>(packets: impl IntoIterator<Item = T>) -> impl Iterator<Item = (usize, T)> {
    packets.into_iter().enumerate().filter(|(at, _)| *at >= DATA || at % 3 != 0)
}

fn ours(id: &str, work: Work, payload: usize, random: &mut SmallRng) -> Timed {
    let codec = PacketCodec::new(support::code(id)).unwrap();
    let data = noise(random, DATA * payload - FRAME_HEADER);
    let bytes = data.len();
    let sent = codec.encode(&data, None).unwrap().remove(0);
    let packets: Packets = match work {
        Work::Encode => return timed(bytes, move || codec.encode(&data, None)),
        Work::Received => {
            let packets = mixed(&codec, random, sent.packets());
            return timed(bytes, move || receive(&codec, &packets));
        }
        Work::Lost => without_the_lost(sent.packets()).map(|(_, packet)| packet.to_vec()).collect(),
        Work::Mixed(corrupted) => {
            let mut packets = mixed(&codec, random, sent.packets());
            packets[..corrupted].iter_mut().for_each(|packet| random.fill(&mut packet[..]));
            mixed(&codec, random, packets)
        }
    };
    let received = [packets.iter().collect()];
    assert!(codec.decode(&received).unwrap() == data);
    timed(bytes, move || codec.decode(&received))
}

fn receive(codec: &PacketCodec, packets: &Packets) -> Vec<u8> {
    let mut receiver = Receiver::new(codec, Cursor::new(Vec::new()), u64::MAX);
    assert!(packets.iter().any(|packet| matches!(receiver.push(0, packet), Ok(Progress::Decoded(_)))));
    receiver.into_inner().into_inner()
}

/// It has no parity: all 32 packets are data, and it makes 32 dense combinations where we make 8 packets.
fn rlnc(work: Work, payload: usize, random: &mut SmallRng) -> Option<Timed> {
    // It appends one marker byte.
    let (data, mut random) = (noise(random, PACKETS * payload - 1), random.clone());
    let (bytes, encoder) = (data.len(), rlnc::full::Encoder::new(data.clone(), PACKETS).unwrap());
    let mut packets: Packets = (0..PACKETS).map(|_| encoder.code(&mut random)).collect();
    let decode = move |packets: &Packets| {
        let mut decoder = rlnc::full::Decoder::new(payload, PACKETS).unwrap();
        packets.iter().for_each(|packet| decoder.decode(packet).unwrap());
        decoder.get_decoded_data().unwrap()
    };
    assert!(decode(&packets) == data);
    match work {
        Work::Encode => Some(timed(bytes, move || {
            packets.iter_mut().for_each(|packet| encoder.code_with_buf(&mut random, packet).unwrap());
        })),
        Work::Mixed(_) | Work::Received => Some(timed(bytes, move || decode(&packets))),
        Work::Lost => None,
    }
}

fn raptorq(work: Work, payload: usize, random: &mut SmallRng) -> Option<Timed> {
    let (bytes, data) = (DATA * payload, noise(random, DATA * payload));
    let layout = ObjectTransmissionInformation::new(bytes as u64, payload as u16, 1, 1, 8);
    let plan = SourceBlockEncodingPlan::generate(DATA as u16);
    let encoder = SourceBlockEncoder::with_encoding_plan(0, &layout, &data, &plan);
    let packets = [encoder.source_packets(), encoder.repair_packets(0, PARITY as u32)].concat();
    let packets = Vec::from_iter(without_the_lost(packets).map(|(_, packet)| packet));
    let decode = move || SourceBlockDecoder::new(0, &layout, bytes as u64).decode(packets.iter().cloned());
    assert!(decode().unwrap() == data);
    match work {
        Work::Encode => Some(timed(bytes, move || {
            SourceBlockEncoder::with_encoding_plan(0, &layout, &data, &plan).repair_packets(0, PARITY as u32)
        })),
        Work::Lost => Some(timed(bytes, decode)),
        Work::Mixed(_) | Work::Received => None,
    }
}

fn reed_solomon(work: Work, payload: usize, random: &mut SmallRng) -> Option<Timed> {
    let data: Packets = (0..DATA).map(|_| noise(random, payload)).collect();
    let (first, parity) = (data[0].clone(), reed_solomon_simd::encode(DATA, PARITY, &data).unwrap());
    let mut encoder = ReedSolomonEncoder::new(DATA, PARITY, payload).unwrap();
    let mut decoder = ReedSolomonDecoder::new(DATA, PARITY, payload).unwrap();
    match work {
        Work::Encode => Some(timed(DATA * payload, move || {
            data.iter().for_each(|packet| encoder.add_original_shard(packet).unwrap());
            encoder.encode().unwrap().recovery_iter().count()
        })),
        Work::Lost => Some(timed(DATA * payload, move || {
            without_the_lost(&data).for_each(|(at, packet)| decoder.add_original_shard(at, packet).unwrap());
            (0..PARITY).for_each(|at| decoder.add_recovery_shard(at, &parity[at]).unwrap());
            assert_eq!(decoder.decode().unwrap().restored_original(0).unwrap()[..8], first[..8]);
        })),
        Work::Mixed(_) | Work::Received => None,
    }
}

/// Each job's MB/s.
fn rates(jobs: &mut [Option<Timed>]) -> Vec<Option<f64>> {
    let mut runs = Vec::from_iter(jobs.iter_mut().flatten().map(|job| &mut job.run));
    let mut times = support::best_times(&mut runs).into_iter();
    let rate = |job: &Option<Timed>| Some(job.as_ref()?.bytes as f64 / times.next()?.as_secs_f64() / 1e6);
    jobs.iter().map(rate).collect()
}

/// A generation with 8 packets of noise before each good one, a packet at a time and in one call.
fn print_junk(random: &mut SmallRng) {
    let codec = PacketCodec::new(support::code("q256-l32-m32-k24")).unwrap();
    let data = noise(random, DATA * 1344 - FRAME_HEADER);
    let mut packets = Packets::new();
    for good in codec.encode(&data, None).unwrap()[0].packets() {
        packets.extend((0..8).map(|_| noise(random, good.len())));
        packets.push(good.to_vec());
    }
    let in_one_call = || assert!(codec.decode(&[packets.iter().collect()]).unwrap() == data);
    let one_by_one = || assert!(receive(&codec, &packets) == data);
    let times = support::best_times(&mut [&in_one_call as &dyn Fn(), &one_by_one]);
    let ratio = times[1].div_duration_f64(times[0]);
    println!(
        "\nAmong 8 times as much junk: `decode` {:.0?}, `Receiver` {:.0?} ({ratio:.2}×)",
        times[0], times[1]
    );
}

fn main() {
    let random = &mut SmallRng::seed_from_u64(1);
    println!("MB/s of data, and in brackets our speed as a multiple of the other's.\n");
    println!("| q | payload | job | ours | `rlnc` | `raptorq` | `reed-solomon-simd` |");
    println!("| --- | --- | --- | --- | --- | --- | --- |");
    let works = [
        ("encode", Work::Encode),
        ("decode, mixed", Work::Mixed(0)),
        ("mixed, 4 corrupted", Work::Mixed(4)),
        ("8 lost, not mixed", Work::Lost),
        ("`Receiver`, mixed", Work::Received),
    ];
    for (q, payload) in [(256, 1344), (256, 32_704), (2, 1344)] {
        for (name, work) in works {
            let mut jobs = vec![Some(ours(&format!("q{q}-l32-m32-k24"), work, payload, random))];
            for peer in [rlnc, raptorq, reed_solomon] {
                jobs.push(peer(work, payload, random).filter(|_| q == 256));
            }
            let rates = rates(&mut jobs);
            let own = rates[0].unwrap();
            let cell = |rate: &Option<f64>| rate.map(|rate| format!("{rate:.0} ({:.2}×)", own / rate));
            let peers = Vec::from_iter(rates[1..].iter().map(|rate| cell(rate).unwrap_or_default()));
            println!("| {q} | {payload} | {name} | {own:.0} | {} |", peers.join(" | "));
        }
    }
    print_junk(random);
    println!("\nKernel: {}", support::kernel());
}
