#![no_main]

use lanepack::column::Encoder;
use lanepack_fuzz::column_codec::{read_everything, round_trip};

// The container as it is, and automatic choice.
lanepack_fuzz::target!(lanepack_fuzz::seeds::golden("column_"), |input: &[u8]| {
    read_everything(input);
    round_trip(Encoder::new().with_segment_rows(2048), input);
});
