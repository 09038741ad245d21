//! The bytes around the codecs: the container, nodes and directories. docs/column-format.md gives the
//! layout.

pub mod blocks;
pub mod codec;
pub mod container;
pub mod directory;
pub mod goal;
pub mod halves;
pub mod node;
pub mod report;
pub mod version;
