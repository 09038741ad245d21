//! The buffering that all readers and writers share. It survives short reads and writes, retries
//! after `Interrupted`, and loses nothing at any other error.

pub mod block_reader;
pub mod block_writer;
pub mod inbox;

use std::io::{self, ErrorKind};

use crate::Error;

/// A cut input becomes [`UnexpectedEof`](ErrorKind::UnexpectedEof), a bad argument
/// [`InvalidInput`](ErrorKind::InvalidInput), and damage [`InvalidData`](ErrorKind::InvalidData).
/// [`downcast`](io::Error::downcast) gives the original back.
impl From<Error> for io::Error {
    fn from(error: Error) -> Self {
        let kind = match error {
            Error::Truncated => ErrorKind::UnexpectedEof,
            Error::OutOfMemory => ErrorKind::OutOfMemory,
            Error::InvalidArgument { .. } | Error::IndexOutOfRange { .. } => {
                ErrorKind::InvalidInput
            }
            Error::FeatureDisabled { .. } => ErrorKind::Unsupported,
            _ => ErrorKind::InvalidData,
        };
        Self::new(kind, error)
    }
}
