#![no_main]

use lanepack::column::Codec;

lanepack_fuzz::target!(lanepack_fuzz::seeds::columns("column_template"), |input: &[u8]| {
    lanepack_fuzz::column_codec::fuzz(Codec::Template, input)
});
