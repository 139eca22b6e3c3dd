//! The parity of a Reed–Solomon word, which is a remainder.

/// The parity of a word fits in one [`Remainder`].
pub(super) const MOST_PARITY: usize = size_of::<Remainder>();
pub(super) const LONGEST_WORD: usize = 255;

/// A remainder after division by the generator polynomial, from the most significant byte down.
type Remainder = u128;

/// Division by the generator polynomial.
pub(super) struct Divisor {
    /// Table i has the remainder that each byte leaves when i zeros follow it.
    tables: [[Remainder; 256]; 4],
}

impl Divisor {
    /// `generator` has its coefficients after the leading 1, the highest first.
    pub(super) fn new(generator: &[u8], multiply: impl Fn(u8, u8) -> u8) -> Self {
        let times = |byte: usize| {
            std::array::from_fn(|term| multiply(byte as u8, *generator.get(term).unwrap_or(&0)))
        };
        let tables = [std::array::from_fn(|byte| Remainder::from_be_bytes(times(byte))); 4];
        let mut divisor = Self { tables };
        for zeros in 1..4 {
            divisor.tables[zeros] = divisor.tables[zeros - 1].map(|remainder| divisor.step(remainder, 0));
        }
        divisor
    }

    /// The parity, and then zeros, of the word whose data is every `stride`-th of `bytes` from `first` on.
    #[inline]
    pub(super) fn parity(&self, bytes: &[u8], first: usize, stride: usize) -> [u8; MOST_PARITY] {
        let (mut remainder, mut place) = (0, first);
        // For a few steps, the three further tables cost more in the cache than they save.
        let is_long = bytes.len() > 16 * stride;
        while is_long && place + 3 * stride < bytes.len() {
            remainder =
                self.four_steps(remainder, std::array::from_fn(|later| bytes[place + later * stride]));
            place += 4 * stride;
        }
        while let Some(&byte) = bytes.get(place) {
            remainder = self.step(remainder, byte);
            place += stride;
        }
        remainder.to_be_bytes()
    }

    /// Takes the next byte of a word's data.
    #[inline]
    fn step(&self, remainder: Remainder, byte: u8) -> Remainder {
        remainder << 8 ^ self.tables[0][usize::from((remainder >> 120) as u8 ^ byte)]
    }

    /// The same for four bytes, with one shift.
    #[inline]
    fn four_steps(&self, remainder: Remainder, bytes: [u8; 4]) -> Remainder {
        let leading = ((remainder >> 96) as u32).to_be_bytes();
        (0..4).fold(remainder << 32, |sum, place| {
            sum ^ self.tables[3 - place][usize::from(leading[place] ^ bytes[place])]
        })
    }
}
