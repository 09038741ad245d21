//! The calls on the node of a segment's values, whose type is known only at run time.

use super::interface::Node;
use crate::column::format::codec::lane_bytes;
use crate::column::format::report::CodecInfo;
use crate::{DataType, Result};

impl Node<'_> {
    pub fn mask_as(self, data_type: DataType) -> Result<Option<Self>> {
        match lane_bytes(data_type) {
            Some(1) => self.mask::<u8>(),
            Some(2) => self.mask::<u16>(),
            Some(4) => self.mask::<u32>(),
            Some(_) => self.mask::<u64>(),
            None => self.site.text_codec()?.mask(self),
        }
    }

    pub fn describe_as(self, data_type: DataType) -> Result<CodecInfo> {
        match lane_bytes(data_type) {
            Some(1) => self.describe::<u8>(),
            Some(2) => self.describe::<u16>(),
            Some(4) => self.describe::<u32>(),
            Some(_) => self.describe::<u64>(),
            None => self.describe_text(),
        }
    }
}
