//! What version 0.2.0 added. Most of it is checked by compiling.
#![allow(clippy::type_complexity, reason = "the types are what is checked")]

use std::collections::BTreeMap;
use std::io::{self, Cursor, Empty, Read, Write};
use std::ops::Range;
use std::time::{Duration, Instant};

use subspace_codes::{
    BoundsRow, BoundsTable, ChannelFilter, Code, CodeFile, CodeId, CodeReport, Component, ComponentKind,
    DataId, DatagramCondition, DatagramSplitter, DatagramView, DecodeFilter, EncodeFilter, Error, ErrorKind,
    Failure, Feedback, GabidulinCode, GabidulinDecoded, Gap, GapPolicy, Generation, GenerationId,
    GenerationOutcome, Guard, HeldGeneration, Index, Link, LinkCounts, LinkReport, Matrix, Nearest,
    OtherStream, PacketCodec, PacketDecoder, PacketTally, PacketTrials, Piece, ReadOptions, Receiver,
    RecodeFilter, Recoder, Recovery, RowFormat, Space, SpareDatagrams, StreamDecoder, StreamEncoder,
    StreamEvent, StreamFilter, StreamOptions, StreamPlan, StreamReader, StreamRelay, StreamReport,
    StreamTally, StreamTrials, StreamWriter, SubspaceList, Transfer, Undecodable, UndecodableKind, WordTally,
    WordTrials, interruptible, with_threads,
};

use super::{comparable, error, key, ordered, shared};

fn cloned<T: Clone>() {}
fn copied<T: Copy>() {}
fn nearly_comparable<T: PartialEq>() {}
fn has_default<T: Default>() {}
fn filter<T: StreamFilter>() {}

#[test]
fn types_keep_their_traits() {
    shared::<(BoundsRow, BoundsTable, ChannelFilter, CodeFile)>();
    shared::<(Component, ComponentKind, DatagramCondition, DatagramSplitter)>();
    shared::<(DatagramView<'static>, DecodeFilter, EncodeFilter, Feedback)>();
    shared::<(GabidulinCode, GabidulinDecoded, Gap, GapPolicy)>();
    shared::<(GenerationId, GenerationOutcome<'static>, Guard, HeldGeneration)>();
    shared::<(Link, LinkCounts, LinkReport, Nearest)>();
    shared::<(OtherStream, PacketDecoder, PacketTally, PacketTrials)>();
    shared::<(ReadOptions, RecodeFilter, Recoder, Recovery)>();
    shared::<(SpareDatagrams, StreamDecoder, StreamEncoder, StreamEvent)>();
    shared::<(StreamOptions, StreamPlan, StreamReader<Empty>, StreamRelay)>();
    shared::<(StreamReport, StreamTally, StreamTrials, StreamWriter<Vec<u8>>)>();
    shared::<(Transfer, UndecodableKind, WordTally, WordTrials)>();
    cloned::<(BoundsRow, BoundsTable, CodeFile, Component)>();
    cloned::<(Feedback, GabidulinCode, GabidulinDecoded, Nearest)>();
    cloned::<(PacketDecoder, ReadOptions, Recoder, StreamEvent)>();
    cloned::<(StreamOptions, StreamPlan, StreamReport, StreamTrials)>();
    cloned::<Transfer>();
    copied::<(ComponentKind, DatagramCondition, DatagramView<'static>, Gap)>();
    copied::<(GapPolicy, GenerationId, GenerationOutcome<'static>, Guard)>();
    copied::<(HeldGeneration, Link, LinkCounts, LinkReport)>();
    copied::<(OtherStream, PacketTally, PacketTrials, SpareDatagrams)>();
    copied::<(StreamTally, UndecodableKind, WordTally, WordTrials)>();
    key::<(ComponentKind, DatagramCondition, GapPolicy, GenerationId)>();
    key::<(Guard, UndecodableKind)>();
    ordered::<GenerationId>();
    comparable::<(BoundsRow, BoundsTable, Component, Feedback)>();
    comparable::<(GabidulinDecoded, Gap, GenerationOutcome<'static>, HeldGeneration)>();
    comparable::<(LinkCounts, LinkReport, Nearest, OtherStream)>();
    comparable::<(PacketTally, ReadOptions, SpareDatagrams, StreamEvent)>();
    comparable::<(StreamOptions, StreamReport, Transfer, WordTally)>();
    comparable::<WordTrials>();
    nearly_comparable::<(Link, PacketTrials, StreamPlan, StreamTally)>();
    nearly_comparable::<StreamTrials>();
    has_default::<(DatagramSplitter, GapPolicy, Link, LinkCounts)>();
    has_default::<(PacketTrials, ReadOptions, StreamDecoder, StreamOptions)>();
    has_default::<(StreamReport, StreamTrials, WordTrials)>();
    error::<Gap>();
    filter::<EncodeFilter>();
    filter::<ChannelFilter>();
    filter::<RecodeFilter>();
    filter::<DecodeFilter>();
}

#[test]
fn methods_keep_their_signatures() {
    let _: fn(&[u32], &[usize], &[usize], &[usize]) -> Result<BoundsTable, Error> = BoundsTable::new;
    let _: fn(&BoundsTable) -> String = BoundsTable::to_csv;
    let _: fn(&BoundsTable) -> String = BoundsTable::to_latex;
    let _: fn(&Code) -> usize = Code::component_count;
    let _: fn(&Code) -> Option<Vec<usize>> = Code::h_per_level;
    let _: fn(&Matrix) -> Vec<u16> = Matrix::to_symbols;
    let _: fn(&Code) -> f64 = Code::rate;
    let _: fn(ComponentKind) -> &'static str = ComponentKind::name;
    let _: fn(&Code, &WordTrials) -> Result<WordTally, Error> = Code::simulate;
    let _: fn(u32, usize, usize, usize) -> Result<GabidulinCode, Error> = GabidulinCode::new;
    let _: fn(u32, u32, usize, usize, usize) -> Result<GabidulinCode, Error> = GabidulinCode::new_over;
    let _: fn(&GabidulinCode, &[u16]) -> Result<GabidulinCode, Error> = GabidulinCode::with_modulus;
    let _: fn(&GabidulinCode, &str) -> Result<GabidulinCode, Error> = GabidulinCode::with_modulus_text;
    let _: fn(&GabidulinCode, &[Vec<u16>]) -> Result<GabidulinCode, Error> = GabidulinCode::with_points;
    let _: fn(&GabidulinCode) -> u32 = GabidulinCode::q;
    let _: fn(&GabidulinCode) -> usize = GabidulinCode::m;
    let _: fn(&GabidulinCode) -> usize = GabidulinCode::n;
    let _: fn(&GabidulinCode) -> usize = GabidulinCode::k;
    let _: fn(&GabidulinCode) -> Vec<u16> = GabidulinCode::modulus;
    let _: fn(&GabidulinCode, &[Vec<u16>]) -> Result<Matrix, Error> = GabidulinCode::encode;
    let _: fn(&GabidulinCode, &[Vec<u16>]) -> Result<Option<GabidulinDecoded>, Error> = GabidulinCode::decode;
    let _: fn(
        &GabidulinCode,
        &[Vec<u16>],
        &[Vec<u16>],
        &[Vec<u16>],
    ) -> Result<Option<GabidulinDecoded>, Error> = GabidulinCode::decode_with_erasures;
    let _: fn(&PacketCodec) -> PacketDecoder = PacketDecoder::new;
    let _: fn(PacketDecoder, Option<DataId>) -> PacketDecoder = PacketDecoder::with_data_id;
    let _: fn(PacketDecoder, Option<usize>) -> PacketDecoder = PacketDecoder::with_packet_bytes;
    let _: fn(PacketDecoder, usize) -> PacketDecoder = PacketDecoder::with_max_packet_bytes;
    let _: fn(&Recovery) -> Result<&[u8], &Undecodable> = Recovery::data;
    let _: fn(Recovery) -> Result<Vec<u8>, Undecodable> = Recovery::into_data;
    let _: fn(&Recovery) -> Option<&Transfer> = Recovery::transfer;
    let _: fn(&PacketDecoder, &[Generation]) -> Recovery = PacketDecoder::decode;
    let _: fn(&Undecodable) -> UndecodableKind = Undecodable::kind;
    let _: fn(&mut Receiver<Cursor<Vec<u8>>>) -> io::Result<Vec<Piece>> = Receiver::decode_pending;
    let _: fn(&PacketCodec) -> &CodeId = PacketCodec::id;
    let _: fn(&PacketCodec, u64) -> Recoder = Recoder::new;
    let _: fn(Recoder, Option<usize>) -> Recoder = Recoder::with_count;
    let _: fn(Recoder, usize) -> Recoder = Recoder::with_corrupted;
    let _: fn(Recoder, bool) -> Recoder = Recoder::with_joining;
    let _: fn(Recoder, Option<usize>) -> Recoder = Recoder::with_packet_bytes;
    let _: fn(Recoder, usize) -> Recoder = Recoder::with_max_packet_bytes;
    let _: fn(&Recoder, &[Generation]) -> Result<Vec<Generation>, Error> = Recoder::recode;
    let _: fn(&PacketCodec, &PacketTrials) -> Result<PacketTally, Error> = PacketCodec::simulate;
    let _: fn(&Generation) -> Option<u32> = Generation::number;
    let _: fn(Generation, Option<u32>) -> Generation = Generation::with_number;
    let _: fn() -> StreamDecoder = StreamDecoder::new;
    let _: fn(StreamDecoder, Option<u32>) -> StreamDecoder = StreamDecoder::with_stream_id;
    let _: fn(StreamDecoder, usize) -> StreamDecoder = StreamDecoder::with_max_memory_bytes;
    let _: fn(StreamDecoder, bool) -> StreamDecoder = StreamDecoder::with_patience;
    let _: fn(&mut StreamDecoder, &[u8]) -> Vec<StreamEvent> = StreamDecoder::push;
    let _: fn(&mut StreamDecoder, usize, &[u8]) -> Vec<StreamEvent> = StreamDecoder::push_from;
    let _: fn(&mut StreamDecoder) -> Vec<StreamEvent> = StreamDecoder::decode_pending;
    let _: fn(&mut StreamDecoder) -> Vec<StreamEvent> = StreamDecoder::skip_gap;
    let _: fn(&mut StreamDecoder) -> Vec<StreamEvent> = StreamDecoder::finish;
    let _: fn(&StreamDecoder) -> Option<Feedback> = StreamDecoder::feedback;
    let _: fn(&StreamDecoder) -> bool = StreamDecoder::has_ended;
    let _: fn(&StreamDecoder) -> Option<u32> = StreamDecoder::stream_id;
    let _: fn(&StreamDecoder) -> &BTreeMap<u32, u64> = StreamDecoder::other_streams;
    let _: fn(&StreamDecoder) -> &BTreeMap<usize, LinkCounts> = StreamDecoder::links;
    let _: fn(&StreamDecoder) -> u64 = StreamDecoder::oversized_datagrams;
    let _: fn(&StreamOptions) -> Result<StreamEncoder, Error> = StreamEncoder::new;
    let _: fn(&StreamEncoder) -> u32 = StreamEncoder::stream_id;
    let _: fn(&StreamEncoder) -> usize = StreamEncoder::generation_bytes;
    let _: fn(&mut StreamEncoder, &[u8]) -> Result<Vec<Vec<u8>>, Error> = StreamEncoder::push;
    let _: fn(&mut StreamEncoder) -> Result<Vec<Vec<u8>>, Error> = StreamEncoder::flush;
    let _: fn(&mut StreamEncoder) -> Result<Vec<Vec<u8>>, Error> = StreamEncoder::finish;
    let _: fn(&StreamEncoder, u32) -> bool = StreamEncoder::keeps;
    let _: fn(&mut StreamEncoder, u32, usize) -> Vec<Vec<u8>> = StreamEncoder::more;
    let _: fn(&mut StreamEncoder, &Feedback) -> Vec<Vec<u8>> = StreamEncoder::answer;
    let _: fn(&Link, u64) -> Result<ChannelFilter, Error> = ChannelFilter::new;
    let _: fn(StreamDecoder) -> DecodeFilter = DecodeFilter::new;
    let _: fn(DecodeFilter, GapPolicy) -> DecodeFilter = DecodeFilter::with_gaps;
    let _: fn(DecodeFilter, bool) -> DecodeFilter = DecodeFilter::with_links_counted;
    let _: fn(&mut DecodeFilter, usize, &[u8], &mut dyn Write) -> io::Result<()> = DecodeFilter::push_from;
    let _: fn(&mut DecodeFilter, usize, &[u8], &mut dyn Write) -> io::Result<()> =
        DecodeFilter::push_datagram;
    let _: fn(&mut DecodeFilter, &mut dyn Write) -> io::Result<()> = DecodeFilter::skip_gap;
    let _: fn(&DecodeFilter, usize) -> Option<u32> = DecodeFilter::latest_generation;
    let _: fn(&DecodeFilter) -> &StreamDecoder = DecodeFilter::decoder;
    let _: fn(&DecodeFilter) -> StreamReport = DecodeFilter::report;
    let _: fn(&StreamOptions, usize) -> Result<EncodeFilter, Error> = EncodeFilter::new;
    let _: fn(&EncodeFilter) -> u32 = EncodeFilter::stream_id;
    let _: fn(&EncodeFilter, u64) -> u64 = EncodeFilter::most_output_bytes;
    let _: fn(Option<usize>, u64) -> Result<RecodeFilter, Error> = RecodeFilter::new;
    let _: fn(&StreamReport) -> Option<String> = StreamReport::failure;
    let _: fn(StreamEncoder, Vec<u8>) -> StreamWriter<Vec<u8>> = StreamWriter::new;
    let _: fn(&mut StreamWriter<Vec<u8>>) -> io::Result<()> = StreamWriter::finish;
    let _: fn(StreamWriter<Vec<u8>>) -> Vec<u8> = StreamWriter::into_inner;
    let _: fn(StreamDecoder, Empty) -> StreamReader<Empty> = StreamReader::new;
    let _: fn(&StreamReader<Empty>) -> &StreamDecoder = StreamReader::decoder;
    let _: fn(u64) -> StreamRelay = StreamRelay::new;
    let _: fn(StreamRelay, usize) -> StreamRelay = StreamRelay::with_max_memory_bytes;
    let _: fn(StreamRelay, Duration) -> StreamRelay = StreamRelay::with_max_age;
    let _: fn(&mut StreamRelay, &[u8], Instant) -> Option<GenerationId> = StreamRelay::push;
    let _: fn(&mut StreamRelay, usize, &[u8], Instant) -> Option<GenerationId> = StreamRelay::push_from;
    let _: fn(&mut StreamRelay, GenerationId, usize) -> Vec<Vec<u8>> = StreamRelay::datagrams;
    let _: fn(&mut StreamRelay, &Feedback) -> Vec<Vec<u8>> = StreamRelay::answer;
    let _: fn(&StreamRelay, GenerationId) -> Option<HeldGeneration> = StreamRelay::held;
    let _: fn(&mut StreamRelay, Instant) = StreamRelay::expire;
    let _: fn(&StreamRelay) -> &BTreeMap<usize, LinkCounts> = StreamRelay::links;
    let _: fn(&StreamRelay) -> u64 = StreamRelay::oversized_datagrams;
    let _: fn(&StreamTrials, Guard) -> Result<StreamTally, Error> = StreamTrials::recovery;
    let _: fn(&StreamTrials, Guard) -> Result<StreamTally, Error> = StreamTrials::with_feedback;
    let _: fn(&StreamTrials, f64) -> Result<StreamPlan, Error> = StreamTrials::plan;
    let _: fn(&'static [u8]) -> Option<DatagramView<'static>> = DatagramView::read;
    let _: fn(&DatagramView<'static>) -> u32 = DatagramView::stream_id;
    let _: fn(&DatagramView<'static>) -> u32 = DatagramView::generation;
    let _: fn(&DatagramView<'static>) -> CodeId = DatagramView::code;
    let _: fn(&DatagramView<'static>) -> DatagramCondition = DatagramView::condition;
    let _: fn(&[u8]) -> Option<Feedback> = Feedback::read;
    let _: fn(&Feedback) -> Vec<u8> = Feedback::to_datagram;
    let _: fn(&Feedback) -> u32 = Feedback::stream_id;
    let _: fn() -> DatagramSplitter = DatagramSplitter::new;
    let _: fn(&mut DatagramSplitter, &[u8]) = DatagramSplitter::push;
    let _: fn(&mut DatagramSplitter) = DatagramSplitter::end;
    let _: fn(&mut DatagramSplitter) -> Option<&[u8]> = DatagramSplitter::next_datagram;
    let _: fn(&DatagramSplitter) -> u64 = DatagramSplitter::skipped_bytes;
    let _: fn(&SubspaceList) -> BTreeMap<usize, u64> = SubspaceList::distribution;
    let _: fn(CodeFile, &[Matrix]) -> Result<CodeFile, Error> = CodeFile::into_orbits;
    let _: fn(&SubspaceList, &Matrix) -> Result<Nearest, Error> = SubspaceList::nearest;
    let _: fn(&SubspaceList, &[Matrix]) -> Result<(SubspaceList, Vec<usize>), Error> = SubspaceList::orbits;
    let _: fn(&[u8], &ReadOptions) -> Result<CodeFile, Error> = CodeFile::read;
    let _: fn(&Space, &[u8]) -> Result<Vec<Matrix>, Error> = Space::read_generators;
    let _: fn(&Space, &Matrix, &Matrix) -> Result<usize, Error> = Space::injection_distance;
    let _: fn(&Space, &Matrix, &Matrix) -> Result<Matrix, Error> = Space::intersection;
    let _: fn(&Space, &Matrix, &Matrix) -> Result<Matrix, Error> = Space::sum;
    let _: fn(&Code, usize) -> Option<Component> = |code, start| code.components(start).next();
    let _: fn(&Recovery) -> Option<GenerationOutcome<'_>> = |recovery| recovery.generations().next();
    let _: fn(&SubspaceList, fn(f64)) -> CodeReport = SubspaceList::check_with_progress;
    let _: fn(&SubspaceList, fn(f64)) -> BTreeMap<usize, u64> = SubspaceList::distribution_with_progress;
    assert_eq!(interruptible(|| false, || with_threads(2_usize, || 7)), Some(7));
}

#[test]
fn members_keep_their_types() {
    let _: fn(BoundsTable) -> Vec<BoundsRow> = |it| it.rows;
    let _: fn(BoundsRow) -> (CodeId, usize, usize, Index) =
        |it| (it.id, it.min_distance, it.dimension, it.size);
    let _: fn(BoundsRow) -> (Index, &'static str) = |it| (it.upper_bound, it.upper_bound_name);
    let _: fn(Component) -> (Index, Index, ComponentKind, Vec<usize>) =
        |it| (it.first_index, it.size, it.kind, it.pivots);
    let _: fn(WordTrials) -> (usize, usize, usize, Option<usize>) =
        |it| (it.trials, it.erasures, it.errors, it.component);
    let _: fn(WordTrials) -> u64 = |it| it.seed;
    let _: fn(WordTally) -> (usize, usize, usize) = |it| (it.recovered, it.failed, it.miscorrected);
    let _: fn(GabidulinDecoded) -> (Matrix, Matrix, Matrix, usize) =
        |it| (it.message, it.codeword, it.error, it.error_rank);
    let _: fn(Transfer) -> (DataId, u64, u64, Vec<Range<u64>>) =
        |it| (it.data_id, it.data_bytes, it.generation_count, it.missing);
    let _: fn(GenerationOutcome<'static>) -> (Result<&'static Piece, Failure>, bool) =
        |it| (it.result, it.joined);
    let _: fn(PacketTrials) -> (usize, usize, Option<usize>, f64) =
        |it| (it.trials, it.max_packet_bytes, it.count, it.loss);
    let _: fn(PacketTrials) -> (f64, f64, u64) = |it| (it.corruption, it.bit_error_rate, it.seed);
    let _: fn(PacketTally) -> (usize, usize, usize, usize) =
        |it| (it.packet_bytes, it.recovered, it.guaranteed, it.crc_recovered);
    let _: fn(LinkCounts) -> (u64, u64, u64, u64) = |it| (it.sound, it.mended, it.damaged, it.foreign);
    let _: fn(StreamOptions) -> (CodeId, usize, Option<usize>, Option<usize>) =
        |it| (it.code, it.datagram_bytes, it.inner_bytes, it.count);
    let _: fn(StreamOptions) -> (Option<u32>, usize) = |it| (it.stream_id, it.history_bytes);
    let _: fn(StreamReport) -> (bool, Option<u32>, Option<String>, Option<usize>) =
        |it| (it.whole, it.stream_id, it.code, it.datagram_bytes);
    let _: fn(StreamReport) -> (Option<usize>, u64, Vec<Gap>, u64) =
        |it| (it.inner_bytes, it.recovered_bytes, it.gaps, it.gap_count);
    let _: fn(StreamReport) -> (Vec<SpareDatagrams>, Vec<LinkReport>, u64, u64) =
        |it| (it.spare, it.links, it.skipped_bytes, it.oversized_datagrams);
    let _: fn(StreamReport) -> Vec<OtherStream> = |it| it.other_streams;
    let _: fn(SpareDatagrams) -> (i32, u64) = |it| (it.datagrams, it.generations);
    let _: fn(LinkReport) -> (usize, u64, u64, u64) = |it| (it.link, it.sound, it.mended, it.damaged);
    let _: fn(LinkReport) -> u64 = |it| it.foreign;
    let _: fn(OtherStream) -> (u32, u64) = |it| (it.stream_id, it.datagrams);
    let _: fn(GenerationId) -> (u32, u32) = |it| (it.stream_id, it.number);
    let _: fn(HeldGeneration) -> (usize, bool) = |it| (it.l, it.is_recovered);
    let _: fn(Gap) -> (u64, Option<u64>) = |it| (it.start, it.end);
    let _: fn(Link) -> (f64, f64, f64, f64) = |it| (it.loss, it.loss_burst, it.bit_error_rate, it.bursts);
    let _: fn(Link) -> (usize, f64, f64, f64) =
        |it| (it.burst_bytes, it.corruption, it.forgery, it.duplication);
    let _: fn(Link) -> (f64, bool) = |it| (it.reordering, it.exact_shares);
    let _: fn(StreamTrials) -> (StreamOptions, Link, usize, bool) =
        |it| (it.options, it.link, it.hops, it.blind_relay);
    let _: fn(StreamTrials) -> (usize, u64) = |it| (it.trials, it.seed);
    let _: fn(StreamTally) -> (usize, usize, f64) = |it| (it.recovered, it.wrong, it.goodput);
    let _: fn(StreamPlan) -> (StreamOptions, f64, usize, Option<f64>) =
        |it| (it.options, it.cost, it.recovered, it.crc_cost);
    let _: fn(CodeFile) -> (SubspaceList, Vec<usize>, Vec<usize>, Vec<String>) =
        |it| (it.subspaces, it.lines, it.orbit_lengths, it.warnings);
    let _: fn(Nearest) -> (usize, Vec<usize>) = |it| (it.distance, it.positions);
    let _: fn(ReadOptions) -> (Option<RowFormat>, Option<u32>, Option<usize>, Option<usize>) =
        |it| (it.rows, it.q, it.n, it.dimension);
    let _: fn(ReadOptions) -> Option<String> = |it| it.field_polynomial;
}

#[cfg(feature = "server")]
#[test]
fn settings_keep_their_types() {
    let _: fn(subspace_codes::Settings) -> (usize, Vec<String>) = |it| (it.max_live, it.ignore_parameters);
}

#[test]
fn variants_can_be_made() {
    let _ = [
        ComponentKind::Lifted,
        ComponentKind::Ferrers,
        ComponentKind::Single,
        ComponentKind::Linkage,
        ComponentKind::Chart,
        ComponentKind::Classes,
        ComponentKind::Stored,
        ComponentKind::Complement,
        ComponentKind::Grassmannian,
    ];
    let _ = ErrorKind::MissingValue;
    let _ = [
        UndecodableKind::NoUsablePackets,
        UndecodableKind::NothingRecovered,
        UndecodableKind::MissingGenerations,
        UndecodableKind::Ambiguous,
        UndecodableKind::ChecksumMismatch,
    ];
    let _ = Failure::NoUsablePackets;
    let _ = [GapPolicy::Stop, GapPolicy::Zeros, GapPolicy::Skip];
    let _ = StreamEvent::End;
    let _ = [Guard::Stream, Guard::Crc, Guard::ReedSolomon, Guard::LinearChecksum];
    let _ = [DatagramCondition::Sound, DatagramCondition::Mended, DatagramCondition::Damaged];
    let _ = RowFormat::Symbols;
    let _ =
        [Failure::TooFewPackets { needed: 1_usize }, Failure::Ambiguous { data_ids: [DataId::of(b""); 2] }];
    let _: (fn(Vec<u8>) -> StreamEvent, fn(Gap) -> StreamEvent) = (StreamEvent::Bytes, StreamEvent::Gap);
    let _ = GenerationId { stream_id: 1, number: 0 };
    let request = Feedback::Request { stream_id: 1_u32, lacking: BTreeMap::from([(0_u32, 3_u16)]) };
    for feedback in [request, Feedback::Complete { stream_id: 1_u32 }] {
        assert_eq!(Feedback::read(&feedback.to_datagram()), Some(feedback));
    }
}

/// A filter of the program's own needs just these methods.
struct Unchanged;

impl StreamFilter for Unchanged {
    fn push(&mut self, input: &[u8], output: &mut dyn Write) -> io::Result<()> {
        output.write_all(input)
    }

    fn flush(&mut self, _: &mut dyn Write) -> io::Result<()> {
        Ok(())
    }

    fn finish(&mut self, _: &mut dyn Write) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn a_stream_is_written_filtered_and_read() -> Result<(), Box<dyn std::error::Error>> {
    let mut writer = StreamWriter::new(StreamEncoder::new(&StreamOptions::default())?, Vec::new());
    writer.write_all(b"any bytes")?;
    writer.finish()?;
    let (mut datagrams, mut text) = (Vec::new(), String::new());
    let filter: &mut dyn StreamFilter = &mut Unchanged;
    filter.push(&writer.into_inner(), &mut datagrams)?;
    StreamReader::new(StreamDecoder::new(), &datagrams[..]).read_to_string(&mut text)?;
    assert_eq!(text, "any bytes");
    Ok(())
}
