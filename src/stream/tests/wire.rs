//! The envelope, the inner code and feedback. `tests/stream_format.rs` holds them to the manual.

use std::collections::BTreeMap;

use super::super::wire::{Condition, Format, InnerCode, Shape};
use super::*;
use crate::kernel::Kernel;

#[test]
fn an_envelope_survives_any_wrong_byte_and_any_two_and_noise_is_none() {
    let datagram = encoded(&defaults(), b"").remove(0);
    let (envelope, was_mended) = Envelope::read(&datagram).unwrap();
    assert!(!was_mended && envelope.stream_id == 7);
    for (place, difference) in (0..ENVELOPE_BYTES).flat_map(|place| (1..=255).map(move |byte| (place, byte)))
    {
        let mut harmed = datagram.clone();
        harmed[place] ^= difference;
        assert_eq!(Envelope::read(&harmed), Some((envelope, true)));
        harmed[(place + 1 + usize::from(difference) % 23) % ENVELOPE_BYTES] ^= difference.rotate_left(3);
        assert_eq!(Envelope::read(&harmed), Some((envelope, true)));
    }
    let junk = noise(1, 50_000);
    assert!((0..junk.len()).all(|start| Envelope::read(&junk[start..]).is_none()));
    assert!(Envelope::read(&[0; 100]).is_none());
}

#[test]
fn the_inner_code_mends_up_to_its_limit_in_every_word_and_notices_more() {
    let mut random = Random::new(2, 0);
    for (polynomial, length, parity, words, most) in [
        (Some(285), 1376, 64, 6, 5),
        (Some(283), 1376, 60, 6, 5),
        (None, 40, 10, 1, 5),
        (Some(283), 255, 16, 1, 8),
        (Some(285), 300, 100, 7, 7),
        (Some(285), 100, 8, 1, 3),
    ] {
        let code = InnerCode::new(polynomial, length, parity);
        for errors in 0..=most + 1 {
            let mut sent = noise(errors as u64, length);
            code.seal(&mut sent);
            let mut body = sent.clone();
            for word in 0..words {
                let mut places = Vec::from_iter((word..length).step_by(words));
                for _ in 0..errors {
                    body[places.swap_remove(random.below(places.len() as u32) as usize)] ^=
                        1 + random.below(255) as u8;
                }
            }
            let mut body = body.into();
            let expected = match errors {
                0 => Condition::Sound,
                _ if errors <= most => Condition::Mended,
                _ => Condition::Damaged { unmended_words: words },
            };
            assert_eq!(
                (code.mend(&mut body), *body == sent),
                (expected, errors <= most),
                "{length}, {errors}"
            );
        }
    }
}

#[test]
fn every_sealed_word_has_the_roots_of_the_manual_at_any_length() {
    let field = Field::new(crate::field::FieldSpec::new(256, Some(285)).unwrap());
    let lengths = (310..330).chain([510, 511, 1376, 1377, 9000, 16_321, 20_000, 65_483]);
    for (length, parity) in
        lengths.flat_map(|length| [1, 7, length / 25, length / 3].map(|parity| (length, parity)))
    {
        let mut body = noise(1, length);
        InnerCode::new(Some(285), length, parity).seal(&mut body);
        for kernel in Kernel::available() {
            let mut other = noise(1, length);
            InnerCode::with_kernel(kernel, Some(285), length, parity).seal(&mut other);
            assert!(other == body, "{length}, {parity}, {kernel:?}");
        }
        let words = length.div_ceil(255).max(parity.div_ceil(16));
        for word in (0..words).step_by(words.div_ceil(8)).chain([words - 1]) {
            let roots = std::iter::successors(Some(1), |&root| Some(field.multiply(root, 2)));
            for root in roots.take((length - parity..length).filter(|place| place % words == word).count()) {
                let coefficients = body[word..].iter().step_by(words);
                let value = coefficients.fold(0, |sum, &byte| field.multiply(sum, root) ^ u16::from(byte));
                assert_eq!(value, 0, "{length}, {parity}, word {word}");
            }
        }
    }
}

#[test]
fn full_datagrams_have_the_length_asked_for_and_the_default_costs_under_1_48() {
    for (code, lengths) in [
        ("q256-l4-m4-k2", &[64, 65, 279, 280, 9000][..]),
        ("q256-l32-m32-k24", &[98, 1400, 1401, 65_507]),
        ("q256-l5-m7-k3-p283-combined", &[64, 500]),
        ("q2-l32-m32-k24", &[71, 1400]),
        ("q2-l9-m11-k9", &[64, 333]),
    ] {
        for &length in lengths {
            let options = options(code, length);
            let data = noise(3, StreamEncoder::new(&options).unwrap().generation_bytes() + 1);
            let (sent, l) = (encoded(&options, &data), options.code.l());
            assert!(
                sent.len() == 2 * l && sent[..l].iter().all(|datagram| datagram.len() == length),
                "{code}"
            );
            assert!(sent[l].len() <= length && decoded(&sent) == Some(data), "{code}, {length}");
        }
    }
    let data = noise(4, 30_699);
    assert!(encoded(&defaults(), &data).concat().len() as f64 <= 1.48 * data.len() as f64);
}

#[test]
fn spare_bytes_go_to_the_inner_parity() {
    let inner_bytes =
        |asked| Shape::new(Format::Unsealed, &defaults().code, 1400, asked).unwrap().inner_bytes;
    assert_eq!(
        [None, Some(0), Some(1), Some(64), Some(65), Some(1312)].map(inner_bytes),
        [64, 0, 32, 64, 96, 1312]
    );
    for asked in [0, 1, 1312] {
        let (options, data) = (StreamOptions { inner_bytes: Some(asked), ..defaults() }, noise(5, 40_000));
        assert_eq!(decoded(&encoded(&options, &data)[3..]), Some(data), "{asked}");
    }
}

#[test]
fn options_that_cannot_work_are_refused_with_what_would() {
    for (options, parameter, detail) in [
        (options("q256-l32-m32-k24", 64), "datagram_bytes", "take 98"),
        (options("q256-l32-m32-k24", 0), "datagram_bytes", "take 98"),
        (options("q256-l32-m32-k24", 65_508), "datagram_bytes", "65507"),
        (options("q2-l8-m257-k4", 1400), "m", "256"),
        (StreamOptions { inner_bytes: Some(1313), ..defaults() }, "datagram_bytes", "take 1401"),
        (StreamOptions { inner_bytes: Some(usize::MAX), ..defaults() }, "inner_bytes", "no room"),
        (StreamOptions { count: Some(23), ..defaults() }, "count", "k = 24"),
        (StreamOptions { count: Some(usize::MAX), ..defaults() }, "count", "4096"),
    ] {
        let error = StreamEncoder::new(&options).unwrap_err();
        assert!(error.parameter() == Some(parameter) && error.to_string().contains(detail), "{error}");
    }
    assert!(StreamEncoder::new(&options("q3-l4-m4-k2", 1400)).unwrap_err().to_string().contains("q = 3"));
}

#[test]
fn stream_ids_differ_unless_given_and_a_finished_stream_takes_no_more() {
    let mut encoders = [(); 3].map(|()| StreamEncoder::new(&StreamOptions::default()).unwrap());
    assert!(
        encoders[0].stream_id() != encoders[1].stream_id()
            || encoders[1].stream_id() != encoders[2].stream_id()
    );
    encoders[0].finish().unwrap();
    assert!(encoders[0].push(b"late").is_err() && encoders[0].finish().is_err());
}

#[test]
fn feedback_survives_a_few_wrong_bytes_and_is_never_data() {
    let request = |count| Feedback::Request {
        stream_id: 9,
        lacking: BTreeMap::from_iter((0..count).map(|at| (at * 999, 300))),
    };
    for feedback in [Feedback::Complete { stream_id: 9 }, request(0), request(1), request(40)] {
        let mut datagram = feedback.to_datagram();
        assert!(datagram.len() <= 274 && Envelope::read(&datagram).is_none());
        datagram.iter_mut().step_by(67).for_each(|byte| *byte ^= 0x55);
        assert_eq!(Feedback::read(&datagram), Some(feedback));
    }
    assert_eq!(Feedback::read(&request(41).to_datagram()), Some(request(40)));
    let mut ruined = request(3).to_datagram();
    assert_eq!(Feedback::read(&ruined[..40]), None);
    ruin(&mut ruined, 1);
    assert_eq!([Feedback::read(&ruined), Feedback::read(&encoded(&small(), b"")[0])], [None, None]);
}

#[test]
fn bodies_sealed_side_by_side_have_the_parity_that_each_has_alone() {
    let shapes = [
        (1376, 64),
        (1376, 60),
        (1176, 72),
        (33, 1),
        (75, 10),
        (256, 3),
        (300, 100),
        (4080, 161),
        (17, 16),
        (18, 17),
    ];
    for ((length, parity), count) in
        shapes.into_iter().flat_map(|shape| [16, 21, 32, 50].map(|count| (shape, count)))
    {
        let unsealed = Random::new(length as u64, count as u64).matrix(256, count, length);
        let mut expected = unsealed.clone();
        let alone = InnerCode::new(Some(283), length, parity);
        (0..count).for_each(|row| alone.seal(&mut bytemuck::cast_slice_mut(expected.row_mut(row))[..length]));
        for kernel in Kernel::available() {
            let mut bodies = unsealed.clone();
            InnerCode::with_kernel(kernel, Some(283), length, parity).seal_rows(&mut bodies);
            assert!(bodies == expected, "{length}, {parity}, {count}, {kernel:?}");
        }
    }
}

#[test]
fn a_body_is_given_up_only_when_its_first_two_words_fail() {
    let code = InnerCode::new(Some(285), 1376, 60);
    let mut sent = noise(3, 1376);
    code.seal(&mut sent);
    // Words are numbered from where the parity starts. Every word has a wrong byte, and the last but one has none.
    let condition_with_ruined = |ruined: &[usize]| {
        let mut body = sent.clone();
        for word in [0, 1, 2, 3, 5] {
            let wrong_bytes = if ruined.contains(&word) { 9 } else { 1 };
            (0..wrong_bytes).for_each(|round| body[1316 + word - 6 * round] ^= 1 + round as u8);
        }
        code.mended_if_whole(body.into()).1
    };
    assert_eq!(condition_with_ruined(&[]), Condition::Mended);
    assert_eq!(condition_with_ruined(&[0, 2, 3]), Condition::Damaged { unmended_words: 3 });
    assert_eq!(condition_with_ruined(&[1, 2]), Condition::Damaged { unmended_words: 2 });
    assert_eq!(condition_with_ruined(&[0, 1]), Condition::Damaged { unmended_words: 5 });
}
