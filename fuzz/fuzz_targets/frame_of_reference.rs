#![no_main]

lanepack_fuzz::fuzz_slices!(frame_of_reference);
