//! The public functions for slices, which are the same in all three codecs.

/// Defines a module's `Codec`, and its functions for slices, over `$scheme`.
macro_rules! slice_api {
    ($module:literal, $scheme:ty) => {
        /// This module's functions, on a chosen ISA or with another limit.
        ///
        /// ```
        #[doc = concat!("use lanepack::{Isa, ", $module, "::Codec};")]
        ///
        /// let codec = Codec::new().with_isa(Isa::SCALAR).with_limit(2);
        /// assert_eq!(codec.decode::<u8>(&codec.encode(&[1u8, 2]))?, [1, 2]);
        /// assert!(codec.decode::<u8>(&codec.encode(&[1u8, 2, 3])).is_err());
        /// # Ok::<(), lanepack::Error>(())
        /// ```
        #[derive(Clone, Copy, Debug)]
        pub struct Codec {
            isa: $crate::Isa,
            limit: usize,
        }

        impl Default for Codec {
            fn default() -> Self {
                Self::new()
            }
        }

        impl Codec {
            /// The settings that the free functions use.
            #[inline]
            #[must_use]
            pub fn new() -> Self {
                Self { isa: $crate::Isa::detect(), limit: $crate::DEFAULT_VALUE_LIMIT }
            }

            /// Runs on `isa`.
            #[inline]
            #[must_use]
            pub fn with_isa(self, isa: $crate::Isa) -> Self {
                Self { isa, ..self }
            }

            /// Refuses to allocate for more than `values`, in place of
            /// [`DEFAULT_VALUE_LIMIT`](crate::DEFAULT_VALUE_LIMIT).
            #[must_use]
            pub fn with_limit(self, values: usize) -> Self {
                Self { limit: values, ..self }
            }

            /// [`encode`] with these settings.
            #[must_use]
            pub fn encode<T: $crate::Integer>(&self, values: &[T]) -> alloc::vec::Vec<u8> {
                super::slice_format::encode::<$scheme, T>(self.isa, values)
            }

            /// [`encode_into`] with these settings.
            ///
            /// # Errors
            /// As for [`encode_into`].
            pub fn encode_into<T: $crate::Integer>(
                &self,
                values: &[T],
                bytes: &mut [u8],
            ) -> $crate::Result<usize> {
                $crate::common::bounded::overwrite(bytes, |output| {
                    super::slice_format::write::<$scheme, T>(self.isa, values, output)
                })
            }

            /// [`decode`] with these settings.
            ///
            /// # Errors
            /// As for [`decode`].
            pub fn decode<T: $crate::Integer>(
                &self,
                bytes: &[u8],
            ) -> $crate::Result<alloc::vec::Vec<T>> {
                super::slice_format::decode::<$scheme, T>(self.isa, bytes, self.limit)
            }

            /// [`decode_into`] with these settings.
            ///
            /// # Errors
            /// As for [`decode_into`].
            pub fn decode_into<T: $crate::Integer>(
                &self,
                bytes: &[u8],
                values: &mut [T],
            ) -> $crate::Result<usize> {
                super::slice_format::decode_into::<$scheme, T>(self.isa, bytes, self.limit, values)
            }

            /// [`decoded_len`] with these settings.
            ///
            /// # Errors
            /// As for [`decoded_len`].
            pub fn decoded_len(&self, bytes: &[u8]) -> $crate::Result<usize> {
                super::slice_format::decoded_len::<$scheme>(bytes, self.limit)
            }
        }

        /// Encodes a slice of any length, with a width for each 1024 values. The bytes describe
        /// themselves.
        ///
        /// ```
        #[doc = concat!("let bytes = lanepack::", $module, "::encode(&[3u32; 5000]);")]
        /// assert!(bytes.len() < 1400);
        /// ```
        #[must_use]
        pub fn encode<T: $crate::Integer>(values: &[T]) -> alloc::vec::Vec<u8> {
            Codec::new().encode(values)
        }

        /// Like [`encode`], into the caller's buffer. Returns the bytes written.
        ///
        /// ```
        #[doc = concat!("use lanepack::", $module, "::{encode, encode_into, max_encoded_len};")]
        ///
        /// let mut bytes = vec![0; max_encoded_len::<i16>(3)];
        /// let len = encode_into(&[1i16, -2, 3], &mut bytes)?;
        /// assert_eq!(bytes[..len], encode(&[1i16, -2, 3]));
        /// # Ok::<(), lanepack::Error>(())
        /// ```
        ///
        /// # Errors
        /// [`OutputTooSmall`](crate::Error::OutputTooSmall), which [`max_encoded_len`] rules out.
        pub fn encode_into<T: $crate::Integer>(
            values: &[T],
            bytes: &mut [u8],
        ) -> $crate::Result<usize> {
            Codec::new().encode_into(values, bytes)
        }

        /// The size that any `len` values encode within.
        ///
        /// ```
        #[doc = concat!("assert!(lanepack::", $module, "::max_encoded_len::<u32>(1024) < 4200);")]
        /// ```
        #[must_use]
        pub fn max_encoded_len<T: $crate::Integer>(len: usize) -> usize {
            super::slice_format::max_encoded_len::<$scheme, T::Lane>(len)
        }

        /// Decodes what [`encode`] wrote. The bytes may sit at any address.
        ///
        /// ```
        #[doc = concat!("use lanepack::", $module, "::{decode, encode};")]
        ///
        /// assert_eq!(decode::<i64>(&encode(&[i64::MIN, i64::MAX]))?, [i64::MIN, i64::MAX]);
        /// # Ok::<(), lanepack::Error>(())
        /// ```
        ///
        /// # Errors
        /// The bytes are of another format, version or element type, are cut short or run on, or hold
        /// an impossible width. They claim more than [`DEFAULT_VALUE_LIMIT`](crate::DEFAULT_VALUE_LIMIT)
        /// values, or more than fit in memory. There is no checksum: damaged values go unnoticed.
        pub fn decode<T: $crate::Integer>(bytes: &[u8]) -> $crate::Result<alloc::vec::Vec<T>> {
            Codec::new().decode(bytes)
        }

        /// Like [`decode`], into the front of `values`. Returns the count, and touches nothing past
        /// it. After an error `values` is unchanged.
        ///
        /// ```
        #[doc = concat!("use lanepack::", $module, "::{decode_into, encode};")]
        ///
        /// let mut values = [9u8; 4];
        /// assert_eq!(decode_into(&encode(&[1u8, 2, 3]), &mut values)?, 3);
        /// assert_eq!(values, [1, 2, 3, 9]);
        /// # Ok::<(), lanepack::Error>(())
        /// ```
        ///
        /// # Errors
        /// As for [`decode`], and [`OutputTooSmall`](crate::Error::OutputTooSmall). The limit never
        /// refuses what fits `values`.
        pub fn decode_into<T: $crate::Integer>(
            bytes: &[u8],
            values: &mut [T],
        ) -> $crate::Result<usize> {
            Codec::new().decode_into(bytes, values)
        }

        /// The number of values that the header claims.
        ///
        /// ```
        #[doc = concat!("use lanepack::", $module, "::{decoded_len, encode};")]
        ///
        /// assert_eq!(decoded_len(&encode(&[0u16; 1025]))?, 1025);
        /// # Ok::<(), lanepack::Error>(())
        /// ```
        ///
        /// # Errors
        /// The header is not of this format and version, or its count is above the limit.
        pub fn decoded_len(bytes: &[u8]) -> $crate::Result<usize> {
            Codec::new().decoded_len(bytes)
        }
    };
}
pub(super) use slice_api;
