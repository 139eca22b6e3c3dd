use std::time::Duration;

use super::pairs::Ruler;
use super::shared::Search;
use super::{CodeFile, ExportFormat, ReadOptions, RowFormat, Space, SubspaceList};
use crate::code::Code;
use crate::error::ErrorKind;
use crate::linalg::{Matrix, Random};

fn code(id: &str) -> Code {
    Code::new(id.parse().unwrap())
}

fn list_of(space: &Space, bases: impl IntoIterator<Item = Matrix>) -> SubspaceList {
    let mut list = SubspaceList::new(space);
    bases.into_iter().for_each(|basis| list.push(basis).unwrap());
    list
}

fn bases_of(list: &SubspaceList) -> Vec<Matrix> {
    (0..).map_while(|position| list.get(position)).collect()
}

fn words(code: &Code) -> Vec<Matrix> {
    (0..).map_while(|index| code.encode(&index.into()).ok()).map(|word| word.basis).collect()
}

/// Every pair with its distance, which is twice the rank of both less the rank of each.
fn all_pairs(space: &Space, bases: &[Matrix]) -> Vec<(usize, [usize; 2])> {
    let rank = |rows: &Matrix| rows.clone().into_rank(&space.field);
    let pairs = (0..bases.len()).flat_map(|a| (a + 1..bases.len()).map(move |b| [a, b]));
    let distance = |[a, b]: [usize; 2]| {
        let mut both = bases[a].clone();
        both.append(&bases[b]);
        2 * rank(&both) - rank(&bases[a]) - rank(&bases[b])
    };
    pairs.map(|pair| (distance(pair), pair)).collect()
}

#[test]
fn a_check_agrees_with_brute_force() {
    let mut random = Random::new(1, 0);
    let mut distances = std::collections::BTreeSet::new();
    for (q, n) in
        [(2, 0), (2, 5), (2, 9), (2, 14), (2, 64), (2, 70), (3, 7), (4, 6), (9, 5), (256, 4), (257, 17)]
    {
        let space = Space::new(q, n).unwrap();
        for _ in 0..24 {
            let (least, spread) = (random.below(n.min(12) as u32 + 1), 1 + random.below(2) * random.below(4));
            let count = 1 + random.below(4).pow(3) * 4 + random.below(3);
            let mut bases: Vec<_> = (0..count)
                .map(|_| {
                    let rows = least + random.below(spread);
                    random.matrix(q, rows as usize, n)
                })
                .collect();
            // Random subspaces of a large space are all equally far apart, so plant closer ones.
            for _ in 0..random.below(3) {
                let mut near = bases[random.below(count) as usize].clone();
                let changed = near.rows().min(random.below(4) as usize);
                near.resize(near.rows() - changed);
                near.append(&random.matrix(q, changed, n));
                bases[random.below(count) as usize] = near;
            }
            let (report, pairs) = (list_of(&space, bases.clone()).check(), all_pairs(&space, &bases));
            let closest = report.closest.map(|pair| (pair.distance, pair.positions));
            assert_eq!(closest, pairs.iter().min().copied(), "{space:?}");
            let is_new = |&b: &usize| !pairs.iter().any(|&(distance, pair)| distance == 0 && pair[1] == b);
            assert_eq!(
                (report.count, report.distinct),
                (bases.len(), (0..bases.len()).filter(is_new).count())
            );
            assert_eq!(report.dimensions.values().sum::<usize>(), bases.len());
            distances.extend(closest.map(|(distance, _)| distance));
        }
    }
    assert!([0, 1, 2, 3, 4, 6, 8].iter().all(|distance| distances.contains(distance)), "{distances:?}");
}

#[test]
fn hashing_finds_what_comparing_finds_despite_passes_and_collisions() {
    let mut random = Random::new(2, 0);
    for (q, n, a, b) in [(2, 8, 4, 4), (2, 9, 3, 5), (2, 7, 1, 4), (3, 6, 3, 3), (4, 5, 2, 3), (9, 4, 2, 2)] {
        let space = Space::new(q, n).unwrap();
        let bases: Vec<_> = (0..40).map(|at| random.full_rank(&space.field, [a, b][at % 2], n)).collect();
        let list = list_of(&space, bases.clone());
        let [low, high] = [a, b].map(|d| (0..40).filter(|&at| list.dimension(at) == d).collect::<Vec<_>>());
        let groups = if a == b { [&low[..]; 2] } else { [&low[..], &high[..]] };
        for t in 1..=a {
            let distance = a + b - 2 * t;
            let fits = |&(d, [i, j]): &(usize, [usize; 2])| d <= distance && (a == b || i % 2 != j % 2);
            let expected = all_pairs(&space, &bases).into_iter().find(fits).map(|(_, pair)| pair);
            assert_eq!(Ruler::new(&list).first_within(groups, distance, &mut |_| {}), expected);
            for (most, kept_bits) in [(1 << 20, u64::MAX), (100, u64::MAX), (500, 0xFF << 56)] {
                let found = Search::new(&list, groups, t).first_within_holding(
                    distance,
                    most,
                    kept_bits,
                    &mut |_| {},
                );
                assert_eq!(found, expected, "{space:?}, {a} and {b} sharing {t}");
            }
        }
    }
}

#[test]
fn one_bad_word_among_thousands_is_found() {
    for id in ["q3-l3-m4-k2-multilevel", "q2-l4-m4-k3-multilevel", "q4-l3-m3-k2-lifted"] {
        let code = code(id);
        let (space, mut bases) = (code.space(), words(&code));
        let mut shares = Vec::new();
        let report = list_of(&space, bases.clone()).check_with_progress(|share| shares.push(share));
        assert!(shares.is_sorted() && (0.99..=1.0).contains(shares.last().unwrap()), "{id}");
        assert_eq!((report.distinct, report.closest.unwrap().distance), (bases.len(), 4));
        assert_eq!(report.comparable.unwrap().upper_bounds(), code.id().upper_bounds());

        let bad = code.channel(&bases[3000], 1, 1, 7).unwrap();
        let first = bases.iter().position(|basis| space.distance(basis, &bad) == Ok(2)).unwrap();
        bases.push(bad);
        let closest = list_of(&space, bases.clone()).check().closest.unwrap();
        assert_eq!((closest.distance, closest.positions), (2, [first, bases.len() - 1]));
    }
}

#[test]
fn complements_are_compared_with_the_same_code_and_mixed_dimensions_with_none() {
    let code = code("q9-l2-m3-k1-p10");
    let mut list = list_of(&code.space(), words(&code));
    let report = list.complements().check();
    assert_eq!(report.dimensions.keys().collect::<Vec<_>>(), [&3]);
    let id = report.comparable.unwrap();
    assert_eq!((id.l(), id.m(), id.k(), id.field_polynomial()), (2, 3, 1, Some(10)));
    list.push(list.no_rows()).unwrap();
    assert_eq!(list.check().comparable, None);
}

#[test]
fn hopeless_work_is_refused_with_its_estimate() {
    let (space, mut random) = (Space::new(256, 16).unwrap(), Random::new(3, 0));
    let list = list_of(&space, (0..30_000).map(|_| random.matrix(256, 6, 16)));
    let refusal = list.check_within(Duration::from_secs(20)).unwrap_err();
    assert_eq!(refusal.kind(), ErrorKind::LimitExceeded);
    assert!(refusal.to_string().starts_with("checking these 30000 subspaces of GF(256)^16 would take"));
}

#[test]
fn an_export_reads_back_as_the_words_and_keeps_within_its_stated_size() {
    for id in
        ["q2-l3-m4-k2", "q9-l2-m2-k1-p10", "q2-l3-m70-k2", "q3-l2-m50-k1", "q65536-l2-m7-k1", "q13-l1-m1-k1"]
    {
        let code = code(id);
        let start = &code.size().0 - 12u8;
        let start = crate::code::Index(start);
        let expected: Vec<_> = std::iter::successors(Some(start.clone()), |index| Some(index.successor()))
            .map_while(|index| Some(code.encode(&index).ok()?.basis))
            .collect();
        for (format, rows) in [
            (ExportFormat::Packed, Some(RowFormat::Packed)),
            (ExportFormat::Digits, Some(RowFormat::Digits)),
            (ExportFormat::Gap, None),
            (ExportFormat::Sage, None),
        ] {
            let Ok(export) = code.export(format) else {
                assert!(format == ExportFormat::Digits && code.id().q() > 10);
                continue;
            };
            assert!(export.clone().starting_at(code.size()).is_err());
            let export = export.starting_at(&start).unwrap().at_most(100);
            let file = export.to_string();
            assert!(file.len() <= export.frame_bytes() + 12 * export.word_bytes(), "{id} {format:?}");
            // The exports for programs say all that a reader needs.
            let mut read =
                CodeFile::read(file.as_bytes(), &ReadOptions::default()).map(|file| file.subspaces);
            if let Some(rows) = rows {
                read = SubspaceList::read(&code.space(), rows, file.as_bytes()).map(|(list, _)| list);
                assert_eq!(export.at_most(5).to_string().lines().count(), 5);
            }
            let read = read.unwrap();
            assert_eq!(read.space().field_polynomial(), code.id().field_polynomial());
            assert_eq!(bases_of(&read), expected, "{id} {format:?}");
        }
    }
}

#[test]
fn a_whole_export_shows_its_field_and_its_length() {
    for id in [
        "q2-l3-m4-k2",
        "q3-l2-m3-k1",
        "q4-l2-m2-k1",
        "q8-l2-m2-k1",
        "q9-l2-m2-k1",
        "q13-l2-m2-k1",
        "q3-l1-m2-k1",
    ] {
        let code = code(id);
        for format in [ExportFormat::Packed, ExportFormat::Digits, ExportFormat::Gap, ExportFormat::Sage] {
            let Ok(export) = code.export(format) else { continue };
            let file = CodeFile::read(export.to_string().as_bytes(), &ReadOptions::default());
            if (code.id().l(), format) == (1, ExportFormat::Packed) {
                assert_eq!(file.unwrap_err().parameter(), Some("q"));
                continue;
            }
            let file = file.unwrap();
            assert_eq!(bases_of(&file.subspaces), words(&code), "{id} {format:?}");
            let is_stated = matches!(format, ExportFormat::Gap | ExportFormat::Sage);
            assert_eq!(file.warnings.is_empty(), is_stated, "{id} {format:?}: {:?}", file.warnings);
        }
    }
}

/// Subspaces of all dimensions, of which some are near each other.
fn random_bases(random: &mut Random, space: &Space, count: usize) -> Vec<Matrix> {
    let mut basis = |_| {
        let rows = random.below(space.n().min(6) as u32 + 1);
        random.matrix(space.q(), rows as usize, space.n().min(4)).widened(space.n())
    };
    let near: Vec<_> = (0..count / 2).map(&mut basis).collect();
    let far = (count / 2..count).map(|position| random.matrix(space.q(), position % 5, space.n()));
    near.into_iter().chain(far).collect()
}

#[test]
fn the_distribution_and_the_nearest_words_agree_with_brute_force() {
    let mut random = Random::new(4, 0);
    for (q, n, count) in [(2, 5, 300), (2, 70, 40), (3, 6, 40), (4, 4, 40), (257, 5, 20)] {
        let space = Space::new(q, n).unwrap();
        let bases = random_bases(&mut random, &space, count);
        let pairs = all_pairs(&space, &bases);
        let mut expected = std::collections::BTreeMap::new();
        pairs.iter().for_each(|&(distance, _)| *expected.entry(distance).or_default() += 1);
        let list = list_of(&space, bases.clone());
        assert_eq!(list.distribution(), expected, "{space:?}");
        let mut done = 0.0;
        assert_eq!((list.distribution_with_progress(|share| done = share), done), (expected, 1.0));

        let code = list_of(&space, bases[..count / 3].to_vec());
        for (received, basis) in bases.iter().enumerate().skip(count / 3) {
            let to_code = || pairs.iter().filter(|(_, [a, b])| *a < count / 3 && *b == received);
            let least = to_code().map(|&(distance, _)| distance).min().unwrap();
            let positions = to_code().filter(|&&(distance, _)| distance == least).map(|(_, [a, _])| *a);
            let nearest = code.nearest(basis).unwrap();
            assert_eq!((nearest.distance, nearest.positions), (least, positions.collect()), "{space:?}");
        }
        assert_eq!(SubspaceList::new(&space).nearest(&bases[0]).unwrap_err().parameter(), Some("subspaces"));
    }
}

#[test]
fn the_intersection_lies_in_both_and_the_sum_holds_both() {
    let mut random = Random::new(5, 0);
    for (q, n) in [(2, 0), (2, 6), (2, 64), (2, 300), (3, 33), (4, 5), (9, 7), (256, 40)] {
        let space = Space::new(q, n).unwrap();
        let rank = |parts: &[&Matrix]| {
            let mut rows = Matrix::zero(q, 0, n);
            parts.iter().for_each(|part| rows.append(part));
            rows.into_rank(&space.field)
        };
        for trial in 0..27 {
            let shared = random.matrix(q, trial % 3, n);
            let [a, b] = [trial / 3 % 3, trial / 9 * 2].map(|rows| {
                let mut own = random.matrix(q, rows, n);
                own.append(&shared);
                random.matrix(q, own.rows() + 1, own.rows()).times(&space.field, &own)
            });
            let (meet, join) = (space.intersection(&a, &b).unwrap(), space.sum(&a, &b).unwrap());
            assert_eq!([rank(&[&a, &meet]), rank(&[&b, &meet])], [rank(&[&a]), rank(&[&b])]);
            assert_eq!([join.rows(), rank(&[&join]), rank(&[&a, &b, &join])], [rank(&[&a, &b]); 3]);
            assert_eq!([meet.rows(), rank(&[&meet])], [rank(&[&a]) + rank(&[&b]) - join.rows(); 2]);
            assert_eq!(space.span(meet.clone()).unwrap().basis(), &meet);
            let injection = join.rows() - rank(&[&a]).min(rank(&[&b]));
            assert_eq!(space.injection_distance(&a, &b), Ok(injection));
        }
    }
}

#[test]
fn the_general_linear_group_has_one_orbit_for_each_dimension() {
    // A cycle of the coordinates, a transvection and a scaling generate it.
    for (q, n, binomials) in
        [(2, 5, &[1, 31, 155, 155, 31, 1][..]), (3, 4, &[1, 40, 130, 40, 1]), (4, 3, &[1, 21, 21, 1])]
    {
        let space = Space::new(q, n).unwrap();
        let cycle = Matrix::from_fn(q, n, n, |row, column| u16::from(column == (row + 1) % n));
        let [mut transvection, mut scaling] = [(); 2].map(|()| Matrix::unit_rows(q, n, n));
        transvection.set(0, 1, 1);
        scaling.set(0, 0, q as u16 - 1);
        let representatives = list_of(&space, (0..=n).map(|rows| Matrix::unit_rows(q, rows, n)));
        let (orbits, lengths) = representatives.orbits(&[cycle, transvection, scaling]).unwrap();
        assert_eq!((&lengths[..], orbits.check().distinct), (binomials, binomials.iter().sum()));
    }
}

#[test]
fn generators_act_from_the_right_and_must_be_invertible() {
    let space = Space::new(2, 2).unwrap();
    let matrix = |rows: &[[u16; 2]]| space.matrix(rows).unwrap();
    let points = list_of(&space, [matrix(&[[1, 0]]), matrix(&[[0, 1]])]);
    let (orbits, lengths) = points.orbits(&[matrix(&[[1, 1], [0, 1]])]).unwrap();
    assert_eq!(
        (bases_of(&orbits), lengths),
        ([[1, 0], [1, 1], [0, 1]].map(|row| matrix(&[row])).to_vec(), vec![2, 1])
    );
    for (generator, rule) in [(matrix(&[[1, 1], [1, 1]]), "not invertible"), (matrix(&[[1, 1]]), "is 1 × 2")]
    {
        assert!(points.orbits(&[generator]).unwrap_err().to_string().contains(rule));
    }
}

#[test]
fn a_matrix_of_another_space_is_refused() {
    let (space, other) = (Space::new(2, 4).unwrap(), Matrix::zero(3, 1, 4));
    assert_eq!(SubspaceList::new(&space).push(other.clone()).unwrap_err().kind(), ErrorKind::InvalidShape);
    assert_eq!(space.distance(&Matrix::zero(2, 1, 4), &other).unwrap_err().kind(), ErrorKind::InvalidShape);
    assert_eq!(Space::new(3, 385).unwrap_err().kind(), ErrorKind::LimitExceeded);
}
