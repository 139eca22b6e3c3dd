//! x
mod code;
mod error;
mod field;
mod gabidulin;
mod kernel;
mod linalg;
mod packet;
mod work;

pub use code::{Code, CodeId, Codeword, Decoded, Index};
pub use error::Error;
pub use kernel::KernelLevel;
pub use linalg::Matrix;
pub use packet::{Generation, PacketCodec, Undecodable};
