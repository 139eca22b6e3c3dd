//! Where the bytes of packets and frames lie. `docs/format.md` defines it.

mod data_id;
pub(super) mod frame;
mod generation;
mod geometry;
mod layout;
mod limb_writer;

pub use data_id::DataId;
pub use generation::Generation;
pub(crate) use geometry::{Geometry, bytes, bytes_mut};
pub(super) use layout::Layout;
pub(crate) use limb_writer::LimbWriter;
