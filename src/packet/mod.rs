//! Bytes as packets. A generation is s words of the first component that share their headers: the
//! same distance and rate as one word, at a cost linear in the packet length.

mod assemble;
mod block_map;
mod correct;
mod encode;
mod frame;
mod generation;
mod geometry;
mod recode;
mod syndromes;
#[cfg(test)]
mod tests;

use std::sync::Arc;

pub use assemble::Undecodable;
pub(crate) use assemble::{Lengths, Report};
pub use generation::Generation;

use crate::error::ErrorKind;
use crate::field::{Extension, Field};
use crate::{Code, CodeId, Error};
use block_map::{BlockMap, Points};

/// Turns bytes into packets that relays may mix, lose and corrupt, and back.
///
/// ```
/// use subspace_codes::{Code, Generation, PacketCodec};
///
/// let codec = PacketCodec::new(Code::new("q256-l8-m8-k4".parse()?))?;
/// let sent = codec.encode(b"any bytes", Some(1400))?;
/// let half: Generation = sent[0].packets().skip(4).collect();
/// assert_eq!(codec.decode(&[half])?, b"any bytes");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct PacketCodec {
    code: Arc<Code>,
    points: Option<Points>,
    /// From the k data packets to the ℓ − k parity packets.
    parity: BlockMap,
    /// Binds each generation's checksum to the code.
    checksum_seed: u64,
}

impl std::fmt::Debug for PacketCodec {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "PacketCodec({})", self.id())
    }
}

impl PacketCodec {
    /// Prepares the code's first component for packets.
    ///
    /// # Errors
    /// If q is neither 2 nor 256.
    pub fn new(code: impl Into<Arc<Code>>) -> Result<Self, Error> {
        let code = code.into();
        Self::check_field(code.id())?;
        let gabidulin = code.first_gabidulin();
        let points = Points::new(gabidulin.field);
        let parity = BlockMap::new(gabidulin.field, points.as_ref(), gabidulin.parity_rows());
        Ok(Self { checksum_seed: frame::checksum_seed(code.id()), code, points, parity })
    }

    pub(crate) fn check_field(id: &CodeId) -> Result<(), Error> {
        match id.field.order {
            2 | 256 => Ok(()),
            q => Err(Error::new(
                ErrorKind::UnsupportedField,
                format!("packets need q = 2 or q = 256, not q = {q}"),
            )),
        }
    }

    /// Bytes held beside the code.
    pub(crate) fn footprint(&self) -> usize {
        self.parity.footprint() + self.points.as_ref().map_or(0, Points::footprint)
    }

    pub(crate) fn id(&self) -> &CodeId {
        self.code.id()
    }

    fn field(&self) -> &Field {
        self.code.field()
    }

    fn extension(&self) -> &dyn Extension {
        self.code.first_gabidulin().field
    }
}
