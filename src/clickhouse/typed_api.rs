//! The public functions, which are the same in all codecs for typed slices.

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
            limit: usize,
            variant: super::variant::Variant,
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
                Self { isa: $crate::Isa::detect(), limit: $crate::DEFAULT_VALUE_LIMIT, variant: Default::default() }
            }

            /// Runs on `isa`.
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
                $crate::common::bounded::overwrite(bytes, |output| TRANSFORM.write_block(self.settings::<T>(), bytemuck::cast_slice(values), output))
            }

            /// [`decode`] with these settings.
            ///
            /// # Errors
            /// As for [`decode`].
            pub fn decode<T: $($bound)+>(&self, bytes: &[u8]) -> $crate::Result<alloc::vec::Vec<T>> {
                TRANSFORM.decode(self.isa, bytes, self.limit)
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
                TRANSFORM.open(bytes, size_of::<T>(), self.limit).map(|opened| opened.0)
            }

            fn settings<T: super::element::Element>(&self) -> super::transform::Settings {
                super::transform::Settings { isa: self.isa, base: T::COLUMN_TYPE.base(), variant: self.variant }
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
        /// claims more than [`DEFAULT_VALUE_LIMIT`](crate::DEFAULT_VALUE_LIMIT) values.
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
