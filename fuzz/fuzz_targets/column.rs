#![no_main]

use lanepack_fuzz::column_codec::read_everything;
use lanepack_fuzz::column_values::round_trip;

// The container as it is, and automatic choice.
lanepack_fuzz::target!(lanepack_fuzz::seeds::columns("column_"), |input: &[u8]| {
    read_everything(input);
    round_trip(None, input);
});
