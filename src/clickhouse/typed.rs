//! What the four codecs for typed slices share. Their bytes are one block: ClickHouse's header of
//! nine bytes and the codec's body, without the checksum. That is also what a stage of a chain makes.

use alloc::vec::Vec;

use bytemuck::{Pod, cast_slice, cast_slice_mut};

use super::ColumnType;
use super::block::{self, HEADER, Header};
use super::t64::Variant;
use crate::error::{ensure, expect_room, within_limit};
use crate::kernels::Output;
use crate::{Error, Isa, Result, buffer};

/// `f32`, `f64`, or one of the eight [`Integer`](crate::Integer) types. The trait is sealed.
///
/// ```
/// use lanepack::clickhouse::{Element, gorilla};
///
/// fn size<T: Element>(values: &[T]) -> lanepack::Result<usize> {
///     Ok(gorilla::encode(values)?.len())
/// }
/// assert!(size(&[1.5f64; 800])? < 130);
/// # Ok::<(), lanepack::Error>(())
/// ```
pub trait Element: Typed {}

/// Unnameable outside the crate, which seals [`Element`].
pub trait Typed: Pod {
    #[doc(hidden)]
    const COLUMN_TYPE: ColumnType;
}

macro_rules! elements {
    ($($type:ty: $column:ident),*) => {$(
        impl Element for $type {}

        impl Typed for $type {
            const COLUMN_TYPE: ColumnType = ColumnType::$column;
        }
    )*};
}
elements!(u8: UInt8, u16: UInt16, u32: UInt32, u64: UInt64, i8: Int8, i16: Int16, i32: Int32, i64: Int64, f32: Float32, f64: Float64);

/// What a codec needs to know about its input.
#[derive(Clone, Copy, Debug)]
pub(super) struct Settings {
    pub isa: Isa,
    pub base: super::column_type::Base,
    pub variant: Variant,
}

/// One of the four codecs, on bytes of any length.
#[derive(Debug)]
pub(super) struct Transform {
    pub method: u8,
    pub name: &'static str,
    /// The most bytes in the body for so many values of a width, besides the leftover bytes.
    pub max_body_len: fn(count: usize, width: usize) -> usize,
    pub write: fn(Settings, input: &[u8], body: &mut Output<'_, u8>) -> Result<()>,
    /// Fills all of the output's room.
    pub read: fn(Isa, body: &[u8], output: &mut Output<'_, u8>) -> Result<()>,
    pub stored_width: fn(body: &[u8]) -> Result<u8>,
}

impl Transform {
    pub fn max_block_len(&self, len: usize, width: usize) -> usize {
        (self.max_body_len)(len / width, width).saturating_add(HEADER + width)
    }

    pub fn write_block(
        &self,
        settings: Settings,
        input: &[u8],
        output: &mut Output<'_, u8>,
    ) -> Result<()> {
        within_limit(input.len() as u64, u32::MAX as usize)?;
        block::write(self.method, input.len(), output, |body| (self.write)(settings, input, body))
    }

    pub fn encode<T: Pod>(&self, settings: Settings, values: &[T]) -> Result<Vec<u8>> {
        let len = within_limit(size_of_val(values) as u64, u32::MAX as usize)?;
        buffer::collect(self.max_block_len(len, size_of::<T>()), |output| {
            self.write_block(settings, cast_slice(values), output)
        })
    }

    /// The count and the body of a block of values of `width`.
    pub fn open<'a>(
        &self,
        bytes: &'a [u8],
        width: usize,
        limit: usize,
    ) -> Result<(usize, &'a [u8])> {
        if bytes.first().is_some_and(|&method| method != self.method) {
            return Err(Error::WrongFormat { expected: self.name });
        }
        let (header, body) = Header::split(bytes, usize::MAX)?;
        let stored = (self.stored_width)(body)?;
        if usize::from(stored) != width {
            return Err(Error::WrongElementSize { stored: stored.into(), requested: width });
        }
        ensure(header.decoded_len % width == 0, "the block does not hold whole values")?;
        Ok((within_limit((header.decoded_len / width) as u64, limit)?, body))
    }

    pub fn decode<T: Pod>(&self, isa: Isa, bytes: &[u8], limit: usize) -> Result<Vec<T>> {
        let (count, body) = self.open(bytes, size_of::<T>(), limit)?;
        buffer::collect(count, |values| values.as_bytes(|bytes| (self.read)(isa, body, bytes)))
    }

    pub fn decode_into<T: Pod>(&self, isa: Isa, bytes: &[u8], values: &mut [T]) -> Result<usize> {
        let (count, body) = self.open(bytes, size_of::<T>(), usize::MAX)?;
        expect_room(count, values.len())?;
        (self.read)(isa, body, &mut Output::new(cast_slice_mut(&mut values[..count])))
            .map(|()| count)
    }
}

/// Defines a module's `Codec` and its functions, over its `TRANSFORM`, for types with these bounds.
macro_rules! typed_api {
    ($module:literal, $($bound:tt)+) => {
        /// This module's functions, on a chosen ISA or with another limit.
        ///
        /// ```
        /// use lanepack::Isa;
        #[doc = concat!("use lanepack::clickhouse::", $module, "::Codec;")]
        ///
        /// let codec = Codec::new().with_isa(Isa::SCALAR).with_limit(2);
        /// assert!(codec.decode::<u8>(&codec.encode(&[1u8, 2, 3])?).is_err());
        /// # Ok::<(), lanepack::Error>(())
        /// ```
        #[derive(Clone, Copy, Debug)]
        pub struct Codec {
            isa: $crate::Isa,
            limit: Option<usize>,
            variant: super::t64::Variant,
        }

        impl Default for Codec {
            fn default() -> Self {
                Self::new()
            }
        }

        impl Codec {
            /// The settings that the free functions use.
            #[must_use]
            pub fn new() -> Self {
                Self { isa: $crate::Isa::detect(), limit: None, variant: Default::default() }
            }

            /// Runs on `isa`.
            #[must_use]
            pub fn with_isa(self, isa: $crate::Isa) -> Self {
                Self { isa, ..self }
            }

            /// Refuses to allocate for more than `values`, in place of as many as fill
            /// [`DEFAULT_FRAME_LIMIT`](super::DEFAULT_FRAME_LIMIT).
            #[must_use]
            pub fn with_limit(self, values: usize) -> Self {
                Self { limit: Some(values), ..self }
            }

            /// [`encode`] with these settings.
            ///
            /// # Errors
            /// As for [`encode`].
            pub fn encode<T: $($bound)+>(&self, values: &[T]) -> $crate::Result<alloc::vec::Vec<u8>> {
                TRANSFORM.encode(self.settings::<T>(), values)
            }

            /// [`encode_into`] with these settings.
            ///
            /// # Errors
            /// As for [`encode_into`].
            pub fn encode_into<T: $($bound)+>(&self, values: &[T], bytes: &mut [u8]) -> $crate::Result<usize> {
                $crate::buffer::overwrite(bytes, |output| TRANSFORM.write_block(self.settings::<T>(), bytemuck::cast_slice(values), output))
            }

            /// [`decode`] with these settings.
            ///
            /// # Errors
            /// As for [`decode`].
            pub fn decode<T: $($bound)+>(&self, bytes: &[u8]) -> $crate::Result<alloc::vec::Vec<T>> {
                TRANSFORM.decode(self.isa, bytes, self.limit::<T>())
            }

            /// [`decode_into`] with these settings.
            ///
            /// # Errors
            /// As for [`decode_into`].
            pub fn decode_into<T: $($bound)+>(&self, bytes: &[u8], values: &mut [T]) -> $crate::Result<usize> {
                TRANSFORM.decode_into(self.isa, bytes, values)
            }

            /// [`decoded_len`] with these settings.
            ///
            /// # Errors
            /// As for [`decoded_len`].
            pub fn decoded_len<T: $($bound)+>(&self, bytes: &[u8]) -> $crate::Result<usize> {
                TRANSFORM.open(bytes, size_of::<T>(), self.limit::<T>()).map(|opened| opened.0)
            }

            fn limit<T>(&self) -> usize {
                self.limit.unwrap_or(super::DEFAULT_FRAME_LIMIT / size_of::<T>())
            }

            fn settings<T: super::Element>(&self) -> super::typed::Settings {
                super::typed::Settings { isa: self.isa, base: T::COLUMN_TYPE.base(), variant: self.variant }
            }
        }

        /// Encodes `values` as one block, without a checksum.
        ///
        /// ```
        #[doc = concat!("use lanepack::clickhouse::", $module, "::{decode, encode};")]
        ///
        /// assert_eq!(decode::<i32>(&encode(&[-5, 0, i32::MAX])?)?, [-5, 0, i32::MAX]);
        /// # Ok::<(), lanepack::Error>(())
        /// ```
        ///
        /// # Errors
        /// The values or the block take 4 GiB or more, or memory runs out.
        pub fn encode<T: $($bound)+>(values: &[T]) -> $crate::Result<alloc::vec::Vec<u8>> {
            Codec::new().encode(values)
        }

        /// Like [`encode`], into the front of `bytes`. Returns the count written.
        ///
        /// ```
        #[doc = concat!("use lanepack::clickhouse::", $module, "::{decode_into, decoded_len, encode_into, max_encoded_len};")]
        ///
        /// let mut bytes = vec![0; max_encoded_len::<u16>(2)];
        /// let mut values = [0u16; 2];
        /// let len = encode_into(&[7u16, 9], &mut bytes)?;
        /// assert_eq!(decoded_len::<u16>(&bytes[..len])?, 2);
        /// decode_into(&bytes[..len], &mut values)?;
        /// assert_eq!(values, [7, 9]);
        /// # Ok::<(), lanepack::Error>(())
        /// ```
        ///
        /// # Errors
        /// As for [`encode`], and if the block does not fit, which [`max_encoded_len`] rules out.
        pub fn encode_into<T: $($bound)+>(values: &[T], bytes: &mut [u8]) -> $crate::Result<usize> {
            Codec::new().encode_into(values, bytes)
        }

        /// The size that any `len` values encode within.
        #[must_use]
        pub fn max_encoded_len<T: $($bound)+>(len: usize) -> usize {
            TRANSFORM.max_block_len(len.saturating_mul(size_of::<T>()), size_of::<T>())
        }

        /// Decodes what [`encode`] wrote. Any type of the same size gives the same bits.
        ///
        /// # Errors
        /// The block is of another codec or element size, is cut short, runs on or is damaged, or
        /// claims more than [`DEFAULT_FRAME_LIMIT`](super::DEFAULT_FRAME_LIMIT).
        pub fn decode<T: $($bound)+>(bytes: &[u8]) -> $crate::Result<alloc::vec::Vec<T>> {
            Codec::new().decode(bytes)
        }

        /// Like [`decode`], into the front of `values`. Returns the count, and touches nothing past it.
        ///
        /// # Errors
        /// As for [`decode`], with the length of `values` for the limit.
        pub fn decode_into<T: $($bound)+>(bytes: &[u8], values: &mut [T]) -> $crate::Result<usize> {
            Codec::new().decode_into(bytes, values)
        }

        /// The number of values that the header claims.
        ///
        /// # Errors
        /// As for [`decode`], as far as the header shows.
        pub fn decoded_len<T: $($bound)+>(bytes: &[u8]) -> $crate::Result<usize> {
            Codec::new().decoded_len::<T>(bytes)
        }
    };
}
pub(super) use typed_api;
