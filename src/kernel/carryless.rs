//! Vectors over GF(2^m). Each lane works on its own element, so a polynomial of w words is w vectors.

use super::lanes::CarrylessLanes;

/// The polynomial x^degree + tail. Two folds must reduce a product: 2·deg(tail) ≤ min(degree, 64) + 1.
#[derive(Clone, Copy, Debug)]
pub(crate) struct BinaryModulus {
    pub(crate) degree: usize,
    pub(crate) tail: u64,
}

impl BinaryModulus {
    /// Words in an element.
    #[inline(always)]
    pub(crate) fn width(self) -> usize {
        self.degree.div_ceil(64)
    }
}

/// An operation on vectors of equal length; `scale`, `factor` and `sum` are single elements.
pub(crate) enum BinaryOp<'a> {
    /// target += factor · source
    AddScaled { target: &'a mut [u64], factor: &'a [u64], source: &'a [u64] },
    /// target = scale · target + factor · source
    Combine { target: &'a mut [u64], scale: &'a [u64], factor: &'a [u64], source: &'a [u64] },
    /// target = source^(2^times)
    Square { target: &'a mut [u64], source: &'a [u64], times: usize },
    /// target = target² + factor · source
    SquareAdd { target: &'a mut [u64], factor: &'a [u64], source: &'a [u64] },
    /// sum +=  Σ factors_i · source_i
    AddDot { sum: &'a mut [u64], factors: &'a [u64], source: &'a [u64] },
}

#[cfg(target_arch = "x86_64")]
impl BinaryOp<'_> {
    #[inline(always)]
    pub(super) fn source(&self) -> &[u64] {
        match self {
            Self::AddScaled { source, .. }
            | Self::Combine { source, .. }
            | Self::Square { source, .. }
            | Self::SquareAdd { source, .. }
            | Self::AddDot { source, .. } => source,
        }
    }
}

const MAX_LANES: usize = 8;

#[inline(always)]
pub(super) fn apply<S: CarrylessLanes>(lanes: S, modulus: BinaryModulus, op: &mut BinaryOp<'_>) {
    match modulus.width() {
        1 => sized::<S, 1, 2>(lanes, modulus, op),
        2 => sized::<S, 2, 4>(lanes, modulus, op),
        3..=8 => sized::<S, 8, 16>(lanes, modulus, op),
        _ => sized::<S, 32, 64>(lanes, modulus, op),
    }
}

#[inline(always)]
fn sized<S: CarrylessLanes, const N: usize, const D: usize>(
    lanes: S,
    modulus: BinaryModulus,
    op: &mut BinaryOp<'_>,
) {
    lanes.run(
        #[inline(always)]
        move || Ring::<S, N, D>::new(lanes, modulus).apply(op),
    );
}

/// Arithmetic with room for `N` words an element and `D` = 2N a product.
struct Ring<S: CarrylessLanes, const N: usize, const D: usize> {
    lanes: S,
    width: usize,
    zero: S::Vector,
    tail: S::Vector,
    /// The bits that the last word uses, as a count and as a mask, and the count it leaves.
    used_bits: S::Vector,
    used_mask: S::Vector,
    spare_bits: S::Vector,
    /// Whether the tail is x + 1, for which a shift does the whole reduction.
    shortest_tail: bool,
}

impl<S: CarrylessLanes, const N: usize, const D: usize> Ring<S, N, D> {
    #[inline(always)]
    fn new(lanes: S, modulus: BinaryModulus) -> Self {
        let width = if N <= 2 { N } else { modulus.width().min(N) };
        let spare = (64 * width - modulus.degree) as u64;
        Self {
            lanes,
            width,
            zero: lanes.splat(0),
            tail: lanes.splat(modulus.tail),
            used_bits: lanes.splat(64 - spare),
            used_mask: lanes.splat(u64::MAX >> spare),
            spare_bits: lanes.splat(spare),
            shortest_tail: modulus.tail == 3,
        }
    }

    #[inline(always)]
    fn apply(&self, op: &mut BinaryOp<'_>) {
        match op {
            BinaryOp::AddScaled { target, factor, source } => {
                let factor = self.splat(factor);
                self.update(
                    target,
                    source,
                    #[inline(always)]
                    |old, source| {
                        let mut product = [self.zero; D];
                        product[..N].copy_from_slice(old);
                        self.add_products(&mut product, [(&factor, source)]);
                        self.reduce(&product)
                    },
                );
            }
            BinaryOp::Combine { target, scale, factor, source } => {
                let (scale, factor) = (self.splat(scale), self.splat(factor));
                self.update(
                    target,
                    source,
                    #[inline(always)]
                    |old, source| {
                        let mut product = [self.zero; D];
                        self.add_products(&mut product, [(&scale, old), (&factor, source)]);
                        self.reduce(&product)
                    },
                );
            }
            BinaryOp::Square { target, source, times } => {
                self.update(
                    target,
                    source,
                    #[inline(always)]
                    |_, source| {
                        let mut value = *source;
                        for _ in 0..*times {
                            value = self.reduce(&self.square(&value));
                        }
                        value
                    },
                );
            }
            BinaryOp::SquareAdd { target, factor, source } => {
                let factor = self.splat(factor);
                self.update(
                    target,
                    source,
                    #[inline(always)]
                    |old, source| {
                        let mut product = self.square(old);
                        self.add_products(&mut product, [(&factor, source)]);
                        self.reduce(&product)
                    },
                );
            }
            BinaryOp::AddDot { sum, factors, source } => {
                let (mut product, group) = ([self.zero; D], S::WORDS * self.width);
                for (factors, source) in factors.chunks(group).zip(source.chunks(group)) {
                    self.add_products(&mut product, [(&self.load(factors), &self.load(source))]);
                }
                let reduced = self.reduce(&product);
                for word in 0..self.width {
                    let mut each = [0; MAX_LANES];
                    self.lanes.store(&mut each, reduced[word]);
                    sum[word] ^= each.iter().fold(0, |all, lane| all ^ lane);
                }
            }
        }
    }

    /// Replaces each element of `target` by a function of it and of its twin in `source`.
    #[inline(always)]
    fn update(
        &self,
        mut target: &mut [u64],
        mut source: &[u64],
        new: impl Fn(&[S::Vector; N], &[S::Vector; N]) -> [S::Vector; N],
    ) {
        let group = S::WORDS * self.width;
        // Whole vectors of short elements get a loop of their own, which needs no masks.
        while N <= 2
            && let (Some(old), Some(source)) = (target.split_off_mut(..group), source.split_off(..group))
        {
            self.store(old, &new(&self.load(old), &self.load(source)));
        }
        for (old, source) in target.chunks_mut(group).zip(source.chunks(group)) {
            self.store(old, &new(&self.load(old), &self.load(source)));
        }
    }

    #[inline(always)]
    fn splat(&self, element: &[u64]) -> [S::Vector; N] {
        let mut value = [self.zero; N];
        for word in 0..self.width {
            value[word] = self.lanes.splat(element[word]);
        }
        value
    }

    /// Spreads up to a vector's worth of elements over the lanes, in an order that `store` undoes.
    #[inline(always)]
    fn load(&self, elements: &[u64]) -> [S::Vector; N] {
        let lanes = self.lanes;
        let mut value = [self.zero; N];
        match N {
            1 => value[0] = lanes.load(elements),
            2 => {
                let (first, second) = elements.split_at(S::WORDS.min(elements.len()));
                value.copy_from_slice(&lanes.unzip([lanes.load(first), lanes.load(second)]));
            }
            _ => {
                let mut planes = [[0; MAX_LANES]; N];
                for (lane, element) in elements.chunks(self.width).enumerate() {
                    planes.iter_mut().zip(element).for_each(|(plane, word)| plane[lane] = *word);
                }
                for word in 0..self.width {
                    value[word] = lanes.load(&planes[word]);
                }
            }
        }
        value
    }

    #[inline(always)]
    fn store(&self, elements: &mut [u64], value: &[S::Vector; N]) {
        let lanes = self.lanes;
        match N {
            1 => lanes.store(elements, value[0]),
            2 => {
                let (first, second) = elements.split_at_mut(S::WORDS.min(elements.len()));
                let zipped = lanes.unzip([value[0], value[N - 1]]);
                lanes.store(first, zipped[0]);
                lanes.store(second, zipped[1]);
            }
            _ => {
                let mut planes = [[0; MAX_LANES]; N];
                for word in 0..self.width {
                    lanes.store(&mut planes[word], value[word]);
                }
                for (lane, element) in elements.chunks_mut(self.width).enumerate() {
                    planes.iter().zip(element).for_each(|(plane, word)| *word = plane[lane]);
                }
            }
        }
    }

    #[inline(always)]
    #[expect(clippy::type_complexity, reason = "pairs of factors")]
    fn add_products<const TERMS: usize>(
        &self,
        product: &mut [S::Vector; D],
        terms: [(&[S::Vector; N], &[S::Vector; N]); TERMS],
    ) {
        let lanes = self.lanes;
        if N == 2 {
            // Karatsuba: three products for two words.
            let [mut low, mut middle, mut high] = [[self.zero; 2]; 3];
            for (a, b) in terms {
                low = self.add(low, lanes.multiply(a[0], b[0]));
                high = self.add(high, lanes.multiply(a[N - 1], b[N - 1]));
                middle =
                    self.add(middle, lanes.multiply(lanes.xor(a[0], a[N - 1]), lanes.xor(b[0], b[N - 1])));
            }
            self.add_at(product, 0, low);
            self.add_at(product, 1, self.add(middle, self.add(low, high)));
            return self.add_at(product, 2, high);
        }
        for place in 0..2 * self.width - 1 {
            let mut sum = [self.zero; 2];
            for i in (place + 1).saturating_sub(self.width)..self.width.min(place + 1) {
                for (a, b) in terms {
                    sum = self.add(sum, lanes.multiply(a[i], b[place - i]));
                }
            }
            self.add_at(product, place, sum);
        }
    }

    #[inline(always)]
    fn add(&self, a: [S::Vector; 2], b: [S::Vector; 2]) -> [S::Vector; 2] {
        [self.lanes.xor(a[0], b[0]), self.lanes.xor(a[1], b[1])]
    }

    /// Adds 128-bit products to the words `place` and `place + 1`.
    #[inline(always)]
    fn add_at(&self, product: &mut [S::Vector; D], place: usize, term: [S::Vector; 2]) {
        [product[place], product[place + 1]] =
            self.add([product[place], product[place + 1]], self.lanes.unzip(term));
    }

    #[inline(always)]
    fn square(&self, value: &[S::Vector; N]) -> [S::Vector; D] {
        let mut product = [self.zero; D];
        for word in 0..self.width {
            [product[2 * word], product[2 * word + 1]] = self.multiply_words(value[word], value[word]);
        }
        product
    }

    #[inline(always)]
    fn multiply_words(&self, a: S::Vector, b: S::Vector) -> [S::Vector; 2] {
        self.lanes.unzip(self.lanes.multiply(a, b))
    }

    /// The 64 bits that start where the used bits of `low` end.
    #[inline(always)]
    fn overflow(&self, low: S::Vector, high: S::Vector) -> S::Vector {
        let lanes = self.lanes;
        lanes.xor(lanes.shift_down(low, self.used_bits), lanes.shift_up(high, self.spare_bits))
    }

    /// Replaces x^m by the tail, twice.
    #[inline(always)]
    fn reduce(&self, product: &[S::Vector; D]) -> [S::Vector; N] {
        let (lanes, last) = (self.lanes, self.width - 1);
        let mut value = [self.zero; N];
        let (mut top, mut carry) = (self.zero, self.zero);
        for word in 0..self.width {
            let excess = self.overflow(product[last + word], product[last + word + 1]);
            let [low, high] = if self.shortest_tail {
                [
                    lanes.xor(excess, lanes.shift_up(excess, lanes.splat(1))),
                    lanes.shift_down(excess, lanes.splat(63)),
                ]
            } else {
                self.multiply_words(excess, self.tail)
            };
            top = lanes.xor(low, carry);
            value[word] = lanes.xor(product[word], top);
            carry = high;
        }
        value[last] = lanes.and(value[last], self.used_mask);
        if !self.shortest_tail {
            value[0] = lanes.xor(value[0], self.multiply_words(self.overflow(top, carry), self.tail)[0]);
        }
        value
    }
}
