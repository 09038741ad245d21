//! Chooses how to pack one block.

use alloc::vec::Vec;

use super::block::Block;
use super::factor::Divisor;
use super::with_narrow;
use crate::column::bitmap::{self, BLOCK_BYTES};
use crate::column::numbers::Role;
use crate::column::numbers::analysis::spread;
use crate::kernels::layout::packed_len;
use crate::kernels::{Lane, Scratch, integers, vectorized};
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

/// A block's entry in the directory, as a rule.
const DIRECTORY_ENTRY: usize = 3;

/// The values that the search for outliers sorts.
const SAMPLE: usize = 48;

pub fn block_size<L: Lane>(values: &[L], role: Role, modes: Modes) -> usize {
    DIRECTORY_ENTRY + process(values, role, modes, None)
}

pub fn write_block<L: Lane>(values: &[L], role: Role, modes: Modes, output: &mut Vec<u8>) {
    process(values, role, modes, Some(output));
}

/// Plans a block, writes it if there is an output, and returns its size.
fn process<L: Lane>(values: &[L], role: Role, modes: Modes, output: Option<&mut Vec<u8>>) -> usize {
    let (min, max) = match modes {
        Modes::Plain => (L::ZERO, integers::min_max(role.isa, values, L::ZERO).1),
        _ => integers::min_max(role.isa, values, role.flip()),
    };
    let span = max.wrapping_sub(min).widen();
    let divisor = match modes {
        Modes::Plain => Divisor::ONE,
        _ => Divisor::common(span, values.iter().map(|value| value.wrapping_sub(min).widen())),
    };
    let top = divisor.divide(span);
    let lane_bits = top.width().next_power_of_two().max(8);
    let block = Block {
        len: values.len(),
        lane_bits,
        width: top.width(),
        min: min.widen(),
        factor: divisor.factor,
        top,
        ..Block::default()
    };
    with_narrow!(lane_bits, narrow(role.isa, values, divisor, block, modes, output))
}

fn narrow<N: Lane, L: Lane>(
    isa: Isa,
    values: &[L],
    divisor: Divisor,
    block: Block<'_>,
    modes: Modes,
    output: Option<&mut Vec<u8>>,
) -> usize {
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
    let block = choose(isa, quotients, block, modes);
    if let Some(output) = output {
        output.extend(block.header::<L>());
        write_payload(isa, quotients, &block, output);
    }
    block.header::<L>().count() + payload_size::<N>(&block)
}

fn payload_size<N: Lane>(block: &Block<'_>) -> usize {
    block.part_sizes::<N>().iter().sum()
}

#[inline(never)]
fn choose<'a, N: Lane>(isa: Isa, quotients: &[N], plain: Block<'a>, modes: Modes) -> Block<'a> {
    if modes == Modes::Plain || (plain.top == 0 && modes != Modes::Delta) {
        return plain;
    }
    let framed = fit(isa, quotients, (N::ZERO, N::truncate(plain.top)), plain);
    if modes == Modes::Frame {
        return framed;
    }
    let mut scratch = Scratch::new();
    let steps = delta::steps(isa, quotients, &mut scratch);
    let stepped =
        fit(isa, steps, integers::min_max(isa, steps, N::SIGN), Block { delta: true, ..plain });
    // Delta takes a second pass to decode, and a whole block to read a row.
    let size = payload_size::<N>(&stepped);
    if modes == Modes::Delta || size + size / 50 + 4 < payload_size::<N>(&framed) {
        stepped
    } else {
        framed
    }
}

/// Sets the width and reference that make `values` smallest, counting those outside as patches.
/// All of them lie from `min` to `max`, wrapping.
fn fit<'a, N: Lane>(isa: Isa, values: &[N], (min, max): (N, N), block: Block<'a>) -> Block<'a> {
    let span = max.wrapping_sub(min).widen();
    let unpatched = Block { width: span.width(), reference: min.widen(), ..block };
    let mut best = unpatched;
    let mut sample = Scratch::<N, SAMPLE>::new();
    let sample = sample.fill(|sample| {
        spread(values, SAMPLE).for_each(|value| sample.extend(&[value.wrapping_sub(min)]))
    });
    sample.sort_unstable();

    // A patch is slower than a packed value, so it must save a little more than it takes.
    let cost = |width, patches: usize| {
        packed_len::<N>(values.len(), width)
            + (patches * (2 + N::BYTES) * 33).div_ceil(32)
            + 4 * patches.min(1)
    };
    let mut tried = best.width;
    let mut least = cost(best.width, 0);
    let mut attempt = |width: u32, start: u64| {
        let reference = min.wrapping_add(N::truncate(start.min(span - u64::mask(width))));
        let bits = fitting(isa, values, reference, width);
        let patch_count = values.len()
            - vectorized(
                isa,
                #[inline(always)]
                || bitmap::count_ones(&bits),
            );
        if cost(width, patch_count) < least {
            least = cost(width, patch_count);
            best = Block { width, reference: reference.widen(), patch_count, ..block };
        }
        (least, best)
    };
    let mut bar = cost(tried, 0);
    let mut found = unpatched;
    let mut starts = [None; 65];
    for dropped in
        [0, 1, 2, 3, 5, 8, 12, 18, 26].into_iter().take_while(|&dropped| dropped < sample.len())
    {
        // The narrowest window that holds all of the sample but `dropped` values.
        let windows = sample.iter().zip(&sample[sample.len() - 1 - dropped..]);
        let Some((range, low)) =
            windows.map(|(low, high)| (high.widen() - low.widen(), low.widen())).min()
        else {
            break;
        };
        // The sample misses some values just outside it, so one bit more may be better too.
        for width in [range.width() + 1, range.width()] {
            if width >= tried
                || cost(width, dropped.saturating_sub(2) * values.len() / sample.len()) >= bar
            {
                continue;
            }
            tried = width;
            let centred = low.saturating_sub((u64::mask(width) - range) / 2);
            starts[width as usize] = Some(centred);
            (bar, found) = attempt(width, centred);
        }
    }
    // The sample places a window only roughly. Try the best, and the next narrower, flush with the
    // lowest value near their start.
    for width in [found.width, found.width.wrapping_sub(1)] {
        let Some(&Some(start)) = starts.get(width as usize) else { continue };
        let start = start.saturating_sub(u64::mask(width) / 4);
        let floor = min.wrapping_add(N::truncate(start));
        let lowest = vectorized(
            isa,
            #[inline(always)]
            || {
                values
                    .iter()
                    .fold(!N::ZERO, move |lowest, value| lowest.min(value.wrapping_sub(floor)))
            },
        );
        (_, found) = attempt(width, start.saturating_add(lowest.widen()));
    }
    found
}

/// A bit for each value that `width` bits above `reference` can hold.
fn fitting<N: Lane>(isa: Isa, values: &[N], reference: N, width: u32) -> [u8; BLOCK_BYTES] {
    let mut bits = [0; BLOCK_BYTES];
    integers::select(isa, values, reference, N::mask(width), &mut bits);
    bits
}

#[inline(never)]
fn write_payload<N: Lane>(isa: Isa, quotients: &mut [N], block: &Block<'_>, output: &mut Vec<u8>) {
    let mut in_order = Scratch::new();
    let mut striped = Scratch::new();
    let stored = if block.delta {
        let steps = delta::steps(isa, quotients, &mut in_order);
        delta::bases(quotients, steps)
            .for_each(|base| output.extend_from_slice(bytemuck::bytes_of(&base)));
        delta::stored_order(isa, steps, &mut striped)
    } else {
        quotients
    };
    let bits = fitting(isa, stored, N::truncate(block.reference), block.width);
    block.write_values(isa, stored, bitmap::rows_with(&bits, block.len, false), output);
}
