//! Error control for random network coding.
//!
//! A message is sent as a subspace. Relays mix packets freely, and the receiver recovers the
//! message despite lost and corrupted packets. The codes are those of V. Skachek, "Recursive Code
//! Construction for Random Networks", and their relatives.
//!
//! ```
//! use subspace_codes::Code;
//!
//! let code = Code::new("q2-l8-m16-k4".parse()?);
//! let sent = code.encode(&code.index_of(b"hello")?)?;
//!
//! // Lose two dimensions, add two foreign ones, and mix the rows.
//! let received = code.channel(&sent.basis, 2, 2, 42)?;
//!
//! let decoded = code.decode(&received)?.expect("2 + 2 is within the radius");
//! assert_eq!(code.message_at(&decoded.codeword.index).as_deref(), Some(&b"hello"[..]));
//! # Ok::<(), subspace_codes::Error>(())
//! ```
//!
//! - [`Code`] encodes and decodes single words.
//! - [`PacketCodec`] protects bytes of any length as packets.
//! - [`router`] and [`serve`] are the HTTP service.

mod code;
mod error;
mod field;
mod gabidulin;
mod http;
mod kernel;
mod linalg;
mod packet;
mod work;

pub use code::{Code, CodeId, Codeword, Decoded, Index};
pub use error::Error;
pub use http::{Settings, router, serve};
pub use kernel::KernelLevel;
pub use linalg::Matrix;
pub use packet::{Generation, PacketCodec, Undecodable};
