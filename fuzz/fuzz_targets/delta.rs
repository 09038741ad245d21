#![no_main]

lanepack_fuzz::fuzz_slices!(delta);
