//! Datagrams end to end, in files and pipes.

use std::io::{self, Read, Write};

use super::*;

fn split(file: &[u8], chunk_bytes: usize) -> (Datagrams, u64) {
    let (mut splitter, mut datagrams) = (DatagramSplitter::new(), Vec::new());
    for chunk in file.chunks(chunk_bytes).map(Some).chain([None]) {
        match chunk {
            Some(chunk) => splitter.push(chunk),
            None => splitter.end(),
        }
        while let Some(datagram) = splitter.next_datagram() {
            datagrams.push(datagram.to_vec());
        }
    }
    (datagrams, splitter.skipped_bytes())
}

fn read_all(source: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    StreamReader::new(StreamDecoder::new(), source).read_to_end(&mut bytes).map(|_| bytes)
}

#[test]
fn after_lost_added_or_ruined_bytes_the_next_datagram_is_found() {
    let sent = encoded(&small(), &noise(1, 1000));
    let file = sent.concat();
    for place in (0..280).step_by(7).chain([139, 140, 141]) {
        for (removed, added) in [(1, 0), (30, 0), (0, 1), (0, 500), (30, 30), (200, 0)] {
            let mut harmed = [&file[..place], &noise(2, added), &file[place + removed..]].concat();
            // The first envelope after the harm has a wrong byte too.
            let untouched = (place + removed).div_ceil(140);
            harmed[140 * untouched + added - removed + place % 24] ^= 0x40;
            let (found, _) = split(&harmed, 1 + place);
            let tail = &found[found.len() + untouched - sent.len()..];
            assert!(
                tail[0][24..] == sent[untouched][24..] && tail[1..] == sent[untouched + 1..],
                "{place}, {removed}, {added}"
            );
            assert_eq!(found, split(&harmed, usize::MAX).0, "{place}, {removed}, {added}");
        }
    }
    let padded = [&[0; 1000][..], &file[..280], &[0; 9], &file[280..], &[0; 20]].concat();
    assert_eq!(split(&padded, 333), (sent, 1029));
}

#[test]
fn input_that_is_packed_with_envelopes_causes_little_work() {
    let envelope = &encoded(&options("q256-l32-m32-k24", 65_507), &[0; 1_400_000])[0][..ENVELOPE_BYTES];
    let file = envelope.repeat(20_000);
    assert!(split(&file, 4096).0.concat().len() <= 2 * file.len());
}

#[test]
fn a_stream_of_datagrams_of_another_stream_survives_a_cut() {
    let inner = encoded(&StreamOptions { stream_id: Some(8), ..small() }, &noise(3, 20_000)).concat();
    let mut file = encoded(&defaults(), &inner).concat();
    file.drain(3000..3500);
    assert_eq!(read_all(&file[..]).unwrap(), inner);
}

/// Moves a few bytes at a time, and fails every third call.
struct Flaky<T>(T, usize);

impl<T> Flaky<T> {
    fn allowance(&mut self, wanted: usize) -> io::Result<usize> {
        self.1 += 1;
        if self.1.is_multiple_of(3) { Err(io::ErrorKind::WouldBlock.into()) } else { Ok(wanted.min(97)) }
    }
}

impl Write for Flaky<Vec<u8>> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = self.allowance(bytes.len())?;
        self.0.write(&bytes[..count])
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Read for Flaky<&[u8]> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.allowance(buffer.len())?;
        self.0.read(&mut buffer[..count])
    }
}

fn retried<T>(mut call: impl FnMut() -> io::Result<T>) -> T {
    (0..10_000).find_map(|_| call().ok()).unwrap()
}

#[test]
fn the_adapters_lose_nothing_when_their_pipes_stall() {
    let data = noise(4, 5000);
    let mut writer = StreamWriter::new(StreamEncoder::new(&small()).unwrap(), Flaky(Vec::new(), 0));
    let mut rest = &data[..];
    while !rest.is_empty() {
        rest = &rest[retried(|| writer.write(rest))..];
    }
    retried(|| writer.finish());
    let file = writer.into_inner().0;
    assert_eq!(file, encoded(&small(), &data).concat());

    let mut reader = StreamReader::new(StreamDecoder::new(), Flaky(&file[..], 0));
    let mut bytes = Vec::new();
    retried(|| reader.read_to_end(&mut bytes));
    assert_eq!(bytes, data);
}

#[test]
fn a_file_that_was_cut_short_or_never_finished_is_an_error() {
    let mut file = Vec::new();
    let mut writer = StreamWriter::new(StreamEncoder::new(&small()).unwrap(), &mut file);
    writer.write_all(b"flushed").unwrap();
    writer.flush().unwrap();
    let whole_file = encoded(&small(), &noise(5, 726)).concat();
    for (file, start) in [(&file[..], 7), (&whole_file[..8 * 140], 363), (b"no stream", 0), (b"", 0)] {
        assert_eq!(read_all(file).unwrap_err().downcast::<Gap>().unwrap(), Gap { start, end: None });
    }
}

#[test]
fn a_reader_gives_damaged_generations_before_it_waits_for_more() {
    let (mut encoder, data) = (StreamEncoder::new(&defaults()).unwrap(), noise(6, 20_000));
    encoder.push(&data).unwrap();
    let mut sent = encoder.flush().unwrap();
    (0..10).for_each(|place| sent[place][100 + 70 * place..][..60].fill(0));
    // A second read would find a pipe that blocks.
    let file = sent[..31].concat();
    let mut reader = StreamReader::new(StreamDecoder::new(), file.chain(Flaky(&b""[..], 2)));
    let mut bytes = vec![0; data.len()];
    reader.read_exact(&mut bytes).unwrap();
    assert_eq!(bytes, data);
}
