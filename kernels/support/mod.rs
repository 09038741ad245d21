//! What all kernels are built from. None of it depends on an ISA's code.

pub mod bits;
pub mod hint;
pub mod lane;
pub mod layout;
pub mod memory;
pub mod output;
pub mod work_buffers;
pub mod workspace;
