//! The cycles in which a matrix g moves the points, so that any power of g costs a lookup.

use crate::code::part::points::{SmallField, Vector};

pub(super) struct Cycles {
    /// The points, cycle after cycle.
    points: Vec<Vector>,
    /// For each vector but zero, where its point is.
    places: Vec<Place>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Place {
    /// Where the cycle starts among the points. That also names it.
    pub(super) cycle: u16,
    pub(super) length: u16,
    /// The point is the cycle's first times g^steps.
    pub(super) steps: u16,
}

impl Cycles {
    /// Without a generator, g is the identity.
    pub(super) fn new(field: SmallField, n: usize, generator: Option<&[Vector]>) -> Self {
        let vectors = field.order().pow(n as u32);
        let (mut points, mut places) = (Vec::new(), vec![Place::default(); vectors.into()]);
        for vector in 1..vectors {
            let first = field.point(vector);
            if places[usize::from(first)].length == 0 {
                let start = points.len();
                let next = |&point: &Vector| {
                    Some(field.point(field.times(point, generator?))).filter(|&next| next != first)
                };
                points.extend(std::iter::successors(Some(first), next));
                let (cycle, length) = (start as u16, (points.len() - start) as u16);
                for (steps, &point) in (0..).zip(&points[start..]) {
                    places[usize::from(point)] = Place { cycle, length, steps };
                }
            }
            places[usize::from(vector)] = places[usize::from(first)];
        }
        Self { points, places }
    }

    pub(super) fn footprint(&self) -> usize {
        size_of_val(&self.points[..]) + size_of_val(&self.places[..])
    }

    pub(super) fn point_count(&self) -> usize {
        self.points.len()
    }

    pub(super) fn place(&self, vector: Vector) -> Place {
        self.places[usize::from(vector)]
    }

    /// The point of vector · g^steps.
    pub(super) fn forward(&self, vector: Vector, steps: usize) -> Vector {
        self.moved(vector, steps as i32)
    }

    /// The point of vector · g^−steps.
    pub(super) fn back(&self, vector: Vector, steps: u16) -> Vector {
        self.moved(vector, -i32::from(steps))
    }

    fn moved(&self, vector: Vector, by: i32) -> Vector {
        let Place { cycle, length, steps } = self.place(vector);
        self.points[usize::from(cycle) + (i32::from(steps) + by).rem_euclid(length.into()) as usize]
    }
}
