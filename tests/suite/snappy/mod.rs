pub mod block;
mod envelopes;
mod golden;
