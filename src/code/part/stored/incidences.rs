//! Which listed words hold two given points.
//!
//! A power of g takes any point to the first of its cycle, and words to words. So only the words
//! through those first points are tabled: 1,365 of the 1,597,245 in the largest code.

use super::cycles::{Cycles, Place};
use super::listing::Listing;
use crate::code::part::points::{SmallField, Vector};

/// For each cycle, by its name, the words through its first point.
pub(super) struct Incidences(Vec<Star>);

#[derive(Clone, Default)]
struct Star {
    /// Each as its orbit, and the power of g that takes the base word to it.
    words: Vec<(u16, u16)>,
    /// Each other point of each word, with the word's place in `words`, ascending.
    points: Vec<(Vector, u16)>,
}

impl Incidences {
    pub(super) fn new(field: SmallField, listing: &Listing, cycles: &Cycles) -> Self {
        let mut stars = vec![Star::default(); cycles.point_count()];
        for (number, orbit) in (0..).zip(&listing.orbits) {
            let points = field.points(orbit.base.iter().copied());
            for &centre in &points {
                let Place { cycle, length, steps } = cycles.place(centre);
                let star = &mut stars[usize::from(cycle)];
                for power in (usize::from((length - steps) % length)..orbit.length).step_by(length.into()) {
                    let (word, others) =
                        (star.words.len() as u16, points.iter().filter(|&&point| point != centre));
                    star.points.extend(others.map(|&point| (cycles.forward(point, power), word)));
                    star.words.push((number, power as u16));
                }
            }
        }
        for star in &mut stars {
            star.points.sort_unstable();
            star.points.shrink_to_fit();
        }
        Self(stars)
    }

    pub(super) fn footprint(&self) -> usize {
        let star =
            |star: &Star| size_of::<Star>() + size_of_val(&star.words[..]) + size_of_val(&star.points[..]);
        self.0.iter().map(star).sum()
    }

    /// A word through `centre` that holds at least `wanted` of `points`, among which is the centre: its
    /// orbit, and a power of g that takes the base word to it.
    pub(super) fn word_through(
        &self,
        cycles: &Cycles,
        centre: Vector,
        points: &[Vector],
        wanted: usize,
    ) -> Option<(usize, usize)> {
        let Place { cycle, steps, .. } = cycles.place(centre);
        let star = &self.0[usize::from(cycle)];
        let word = if wanted == 1 {
            0
        } else {
            let mut held = vec![1u8; star.words.len()];
            points.iter().flat_map(|&point| star.words_with(cycles.back(point, steps))).find(|&word| {
                held[word] += 1;
                usize::from(held[word]) == wanted
            })?
        };
        let &(orbit, power) = star.words.get(word)?;
        Some((orbit.into(), usize::from(power) + usize::from(steps)))
    }
}

impl Star {
    fn words_with(&self, point: Vector) -> impl Iterator<Item = usize> {
        let from = &self.points[self.points.partition_point(|&(other, _)| other < point)..];
        from.iter().take_while(move |&&(other, _)| other == point).map(|&(_, word)| word.into())
    }
}
