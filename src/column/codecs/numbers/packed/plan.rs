//! Chooses how to pack one block.

use alloc::vec::Vec;

use super::block::PackedBlock;
use super::fit::{Fit, best_fit, fitting};
use super::narrow::with_narrow;
use crate::column::data::bitmap;
use crate::column::nodes::Place;
use crate::column::nodes::cost::Cost;
use crate::common::divisor::Divisor;
use crate::common::try_alloc::{self, Fallible};
use crate::kernels::{Lane, Output, Scratch, integers, vectorized};
use crate::{Isa, delta};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Modes {
    /// No reference, factor or patches.
    Plain,
    Frame,
    Delta,
    /// The smaller of `Frame` and `Delta`.
    Best,
}

/// What a search for a block's header chooses among.
#[derive(Clone, Copy)]
pub struct Wanted {
    pub modes: Modes,
    /// No size from this up is of use.
    pub limit: usize,
}

/// A block without its payload.
pub type Header = PackedBlock<'static>;

/// A block's entry in the directory, as a rule.
const DIRECTORY_ENTRY: usize = 3;

pub fn plan_block<L: Lane>(values: &[L], place: Place, wanted: Wanted) -> (Cost, Header) {
    let (cost, header) = process(values, place, wanted, None, None);
    (cost + DIRECTORY_ENTRY, header)
}

/// `planned` spares the search, if the block has been planned.
pub fn write_block<L: Lane>(
    values: &[L],
    place: Place,
    modes: Modes,
    planned: Option<Header>,
    output: &mut Vec<u8>,
) -> Fallible {
    /// The header, the bases, and the padding of the last words.
    const OVERHEAD: usize = 256;

    // No value takes more than its lane, and a patch with its position.
    let room = OVERHEAD + values.len() * (2 * L::BYTES + 2);
    let wanted = Wanted { modes, limit: usize::MAX };
    try_alloc::add(output, room, |output| process(values, place, wanted, planned, Some(output)))
        .map(drop)
}

/// Plans a block, writes it if there is an output, and returns its cost.
fn process<L: Lane>(
    values: &[L],
    place: Place,
    wanted: Wanted,
    planned: Option<Header>,
    output: Option<&mut Output<'_, u8>>,
) -> (Cost, Header) {
    if let Some(block) = planned {
        return with_narrow!(
            block.lane_bits,
            narrow(place.isa, values, Divisor::new(block.factor), block, None, output)
        );
    }
    let (min, max) = match wanted.modes {
        Modes::Plain => (L::ZERO, integers::min_max(place.isa, values, L::ZERO).1),
        _ => integers::min_max(place.isa, values, place.content.flip()),
    };
    let span = max.wrapping_sub(min).widen();
    let divisor = match wanted.modes {
        Modes::Plain => Divisor::new(1),
        _ => Divisor::common(span, values.iter().map(|value| value.wrapping_sub(min).widen())),
    };
    let top = divisor.divide(span);
    let lane_bits = top.width().next_power_of_two().max(8);
    let block = PackedBlock {
        len: values.len(),
        lane_bits,
        width: top.width(),
        min: min.widen(),
        factor: divisor.factor,
        top,
        ..PackedBlock::default()
    };
    with_narrow!(lane_bits, narrow(place.isa, values, divisor, block, Some(wanted), output))
}

/// Unless something is `wanted`, `block` is complete.
#[inline(never)]
fn narrow<N: Lane, L: Lane>(
    isa: Isa,
    values: &[L],
    divisor: Divisor,
    block: Header,
    wanted: Option<Wanted>,
    output: Option<&mut Output<'_, u8>>,
) -> (Cost, Header) {
    let min = L::truncate(block.min);
    let mut scratch = Scratch::<N>::new();
    let quotients = scratch.fill(|quotients| match divisor.factor {
        1 => vectorized(
            isa,
            #[inline(always)]
            || {
                quotients
                    .extend_map(values, move |value| N::truncate(value.wrapping_sub(min).widen()))
            },
        ),
        _ => quotients.extend_map(values, move |value| {
            N::truncate(divisor.divide(value.wrapping_sub(min).widen()))
        }),
    });
    let block = wanted.map_or(block, |wanted| choose(isa, quotients, block, wanted));
    if let Some(output) = output {
        block.write_header::<L>(output);
        write_payload(isa, quotients, &block, output);
    }
    // Many patches take as long to apply as tiers do to weave.
    let size = block.header_len::<L>() + payload_size::<N>(&block);
    (Cost { size, penalty: block.patch_count / 2 }, block)
}

fn with_fit(block: PackedBlock<'_>, fit: Fit) -> PackedBlock<'_> {
    let Fit { width, reference, patch_count } = fit;
    PackedBlock { width, reference, patch_count, ..block }
}

fn payload_size<N: Lane>(block: &PackedBlock<'_>) -> usize {
    block.part_sizes::<N>().iter().sum()
}

#[inline(never)]
fn choose<'a, N: Lane>(
    isa: Isa,
    quotients: &[N],
    plain: PackedBlock<'a>,
    Wanted { modes, limit }: Wanted,
) -> PackedBlock<'a> {
    if modes == Modes::Plain || (plain.top == 0 && modes != Modes::Delta) {
        return plain;
    }
    let framed = with_fit(plain, best_fit(isa, quotients, N::ZERO, N::truncate(plain.top), limit));
    if modes == Modes::Frame {
        return framed;
    }
    let limit = if modes == Modes::Delta { limit } else { limit.min(payload_size::<N>(&framed)) };
    let mut scratch = Scratch::new();
    let steps = delta::steps(isa, quotients, &mut scratch);
    let (least, greatest) = integers::min_max(isa, steps, N::SIGN);
    let stepped = with_fit(
        PackedBlock { delta: true, ..plain },
        best_fit(isa, steps, least, greatest, limit),
    );
    // Delta takes a second pass to decode, and a whole block to read a row.
    let size = payload_size::<N>(&stepped);
    if modes == Modes::Delta || size + size / 50 + 4 < payload_size::<N>(&framed) {
        stepped
    } else {
        framed
    }
}

#[inline(never)]
fn write_payload<N: Lane>(
    isa: Isa,
    quotients: &mut [N],
    block: &PackedBlock<'_>,
    output: &mut Output<'_, u8>,
) {
    let mut in_order = Scratch::new();
    let mut striped = Scratch::new();
    let stored = if block.delta {
        let steps = delta::steps(isa, quotients, &mut in_order);
        delta::bases(quotients, steps).for_each(|base| output.extend(bytemuck::bytes_of(&base)));
        delta::stored_order(isa, steps, &mut striped)
    } else {
        quotients
    };
    let bits = fitting(isa, stored, N::truncate(block.reference), block.width);
    block.write_values(isa, stored, bitmap::rows_with(&bits, block.len, false), output);
}
