//! Maps of a byte that are linear over GF(2), in the form that each instruction set wants.

pub(in crate::kernel) const MAPS: usize = 256;

/// A map for each byte: usually the products with the symbols of a field.
#[repr(align(64))]
pub(crate) struct ByteTables {
    /// The images of 1, 2, 4, …, 128.
    pub(in crate::kernel) columns: [[u8; 8]; MAPS],
    /// The images of every low nibble, then of every high nibble.
    pub(in crate::kernel) nibbles: [[u8; 32]; MAPS],
    /// The 8 × 8 bit matrix, as GFNI reads it: byte 7 − i makes bit i of the image.
    #[cfg(target_arch = "x86_64")]
    pub(in crate::kernel) affine: [u64; MAPS],
    /// Zeros until they are [given](Self::with_inverses).
    inverses: [u8; MAPS],
}

impl ByteTables {
    /// The maps that have these images of 1, 2, 4, …, 128.
    pub(in crate::kernel) fn of_columns(columns: [[u8; 8]; MAPS]) -> Self {
        Self {
            columns,
            nibbles: columns.map(nibble_images),
            #[cfg(target_arch = "x86_64")]
            affine: columns.map(|column| {
                let row = |i: usize| (0..8).fold(0, |row, j| row | ((column[j] >> i) & 1) << j);
                u64::from_be_bytes(std::array::from_fn(row))
            }),
            inverses: [0; MAPS],
        }
    }

    /// Tabulates a field of `order` elements with the given multiplication.
    pub(crate) fn new(order: usize, multiply: impl Fn(u8, u8) -> u8) -> Self {
        let times = |a: usize, b: usize| if a < order && b < order { multiply(a as u8, b as u8) } else { 0 };
        Self::of_columns(std::array::from_fn(|a| std::array::from_fn(|bit| times(a, 1 << bit))))
    }

    /// The same for the kernels that divide too.
    pub(crate) fn with_inverses(mut self, order: usize, invert: impl Fn(u8) -> u8) -> Self {
        (1..order).for_each(|a| self.inverses[a] = invert(a as u8));
        self
    }

    #[inline(always)]
    pub(in crate::kernel) fn invert(&self, a: u8) -> u8 {
        self.inverses[usize::from(a)]
    }

    #[inline(always)]
    pub(crate) fn multiply(&self, a: u8, b: u8) -> u8 {
        let products = &self.nibbles[usize::from(a)];
        products[usize::from(b & 15)] ^ products[16 + usize::from(b >> 4)]
    }
}

fn nibble_images(columns: [u8; 8]) -> [u8; 32] {
    let mut images = [0; 32];
    for (images, columns) in images.chunks_exact_mut(16).zip(columns.chunks_exact(4)) {
        for nibble in 1..16usize {
            images[nibble] = images[nibble & (nibble - 1)] ^ columns[nibble.trailing_zeros() as usize];
        }
    }
    images
}
