//! Deals values to their tiers, and writes the tree and the blocks.

use alloc::vec::Vec;
use core::hint::select_unpredictable;

use super::costs::{Huffman, Penalties};
use super::gaps;
use super::search::Counted;
use super::tree::{Branch, MAX_TIERS, Tier, Tree};
use crate::column::codecs::parts::logarithm::BIT;
use crate::column::data::bitmap::{self, BLOCK_BYTES};
use crate::column::format::directory::StoredBlocks;
use crate::common::try_alloc::{self, Fallible};
use crate::common::work::{self, WorkVec, mapped};
use crate::kernels::small_set::SmallSet;
use crate::kernels::weave::unweave;
use crate::kernels::{Lane, Output, Scratch, integers, sequential};
use crate::{BLOCK_LEN, Isa};

/// Appends the tree and the blocks for `quotients`, given the ascending tiers that suit a sample.
pub fn write(
    isa: Isa,
    quotients: &[u64],
    sampled: &[Counted],
    penalties: Penalties,
    body: &mut Vec<u8>,
) -> Fallible {
    let (tiers, numbers) = deal(isa, quotients, sampled)?;
    let tiers_of = work::with_capacity(2 * tiers.len())?;
    let mut writer = Writer { isa, penalties, tree: Tree::new(), tiers_of, flags: 0 };
    let mut used = work::listed(0..tiers.len())?;
    used.retain(|&number| tiers[number].1 > 0);
    let huffman = Huffman::new(mapped(&used, |number| tiers[number].1)?)?;
    let planter = Planter { huffman: &huffman, used: &used, tiers: &tiers };
    planter.plant(huffman.counts.len() - 1, &mut writer.tree, &mut writer.tiers_of);
    writer.tree.write(body)?;

    let mut grouped = work::filled([0; BLOCK_LEN], tiers.len())?;
    StoredBlocks::write(quotients.len(), body, &mut |rows, body| {
        let numbers = &numbers[rows.clone()];
        group(&quotients[rows], numbers, &mut grouped);
        // A value takes at most its lane, a bit at each fork, and a byte of gaps that are tried. Each branch pads a byte.
        try_alloc::add(body, 11 * numbers.len() + 4 * MAX_TIERS, |block| {
            let flag_bytes = writer.tree.flag_bytes();
            block.repeat(0, flag_bytes);
            writer.flags = 0;
            writer.branch(0, numbers, &mut grouped, block);
            block.filled()[..flag_bytes].copy_from_slice(&writer.flags.to_le_bytes()[..flag_bytes]);
        })
    })
}

/// Puts each quotient of a block into the group of its tier's number.
fn group(quotients: &[u64], numbers: &[u8], grouped: &mut [[u64; BLOCK_LEN]]) {
    // The first loop finds each quotient's slot, and the second stores it there. In a single loop the CPU
    // could not rule out that such a store changes a count, and each load of a count would wait for it.
    let mut next: [u16; MAX_TIERS] = core::array::from_fn(|number| (number * BLOCK_LEN) as u16);
    let mut places = [0; BLOCK_LEN];
    for (place, &number) in places.iter_mut().zip(numbers) {
        let next = &mut next[usize::from(number) % MAX_TIERS];
        *place = *next;
        *next += 1;
    }
    let slots = grouped.as_flattened_mut();
    for (&quotient, &place) in quotients.iter().zip(&places) {
        slots[usize::from(place)] = quotient;
    }
}

/// The tiers with their true counts, and the number of each quotient's tier. One more tier takes all
/// that the others cannot hold.
fn deal(
    isa: Isa,
    quotients: &[u64],
    sampled: &[Counted],
) -> Fallible<(WorkVec<Counted>, WorkVec<u8>)> {
    /// Quotients below this find their tier in a table.
    const TABULATED: u64 = 1 << 12;

    let rest = sampled.len() as u8;
    let mut bounds = [(u64::MAX, 0); MAX_TIERS];
    let mut table = [rest; TABULATED as usize];
    for (number, (tier, _)) in sampled.iter().enumerate() {
        bounds[number] = (tier.lowest, tier.highest());
        let [start, end] = [tier.lowest, tier.highest().saturating_add(1)]
            .map(|bound| bound.min(TABULATED) as usize);
        table[start..end].fill(number as u8);
    }
    let search = |quotient: u64| {
        // A binary search without branches, over the 16 tiers.
        let mut number = 0;
        for step in [8, 4, 2, 1] {
            number += step * usize::from(bounds[number + step].0 <= quotient);
        }
        let (lowest, highest) = bounds[number];
        select_unpredictable((lowest <= quotient) & (quotient <= highest), number as u8, rest)
    };
    let large: usize =
        sampled.iter().filter(|(tier, _)| tier.highest() >= TABULATED).map(|tier| tier.1).sum();
    // The table needs a branch, which is well predicted only if under a 16th of the quotients miss it.
    let numbers: WorkVec<u8> = if 16 * large < sampled.iter().map(|tier| tier.1).sum() {
        let number_of = |quotient: u64| {
            if quotient < TABULATED { table[quotient as usize] } else { search(quotient) }
        };
        mapped(quotients, number_of)?
    } else {
        mapped(quotients, search)?
    };

    let mut tiers = work::listed(sampled.iter().map(|&(tier, _)| (tier, 0)))?;
    let mut others = WorkVec::new();
    for (numbers, quotients) in numbers.chunks(BLOCK_LEN).zip(quotients.chunks(BLOCK_LEN)) {
        let mut bits = [0; BLOCK_BYTES];
        for (number, (_, count)) in (0..).zip(tiers.iter_mut()) {
            integers::select(isa, numbers, number, 0, &mut bits);
            *count += bitmap::count_ones(isa, &bits);
        }
        integers::select(isa, numbers, rest, 0, &mut bits);
        try_alloc::reserve(&mut others, bitmap::count_ones(isa, &bits))?;
        bitmap::retain(&mut bits, |row| {
            others.push(quotients[row]);
            true
        });
    }
    let (lowest, highest) = integers::min_max(isa, &others, 0);
    try_alloc::push(
        &mut tiers,
        (Tier { lowest, width: highest.saturating_sub(lowest).width() }, others.len()),
    )?;
    Ok((tiers, numbers))
}

/// Turns a Huffman tree over the `used` tiers into the stored one.
struct Planter<'a> {
    huffman: &'a Huffman,
    used: &'a [usize],
    tiers: &'a [Counted],
}

impl Planter<'_> {
    /// Adds a branch to `tree`, and its tiers to `tiers_of`, as a bit for each. Returns those.
    fn plant(&self, branch: usize, tree: &mut Tree, tiers_of: &mut Vec<u16>) -> u16 {
        let index = tiers_of.len();
        tiers_of.push(0);
        if let Some(&number) = self.used.get(branch) {
            tree.push_tier(self.tiers[number].0);
            tiers_of[index] = 1 << number;
        } else {
            let [rare, common] = self.huffman.forks[branch - self.used.len()];
            let planted = tree.push_fork(&mut |tree, ones| {
                let below = self.plant(if ones { rare } else { common }, tree, tiers_of);
                tiers_of[index] |= below;
                Ok(())
            });
            planted.expect("the search leaves room for the last tier");
        }
        tiers_of[index]
    }
}

struct Writer {
    isa: Isa,
    penalties: Penalties,
    tree: Tree,
    /// For each branch, a bit for each tier that it leads to.
    tiers_of: WorkVec<u16>,
    /// A bit for each fork of this block whose bitmap is stored as gaps.
    flags: u16,
}

impl Writer {
    /// Appends a branch's part of a block, given the tier of each value that reaches it.
    fn branch(
        &mut self,
        index: usize,
        numbers: &[u8],
        grouped: &mut [[u64; BLOCK_LEN]],
        body: &mut Output<'_, u8>,
    ) {
        if numbers.is_empty() {
            return;
        }
        match self.tree.branches()[index] {
            Branch::Tier(tier) => {
                let offsets = &mut grouped[usize::from(numbers[0])][..numbers.len()];
                for offset in &mut *offsets {
                    *offset -= tier.lowest;
                }
                sequential::pack(self.isa, offsets, tier.width, body);
            }
            Branch::Fork { number, ones } => {
                let ones_index = usize::from(ones);
                let mut tiers = SmallSet::below(MAX_TIERS);
                for number in
                    bitmap::rows_with(&self.tiers_of[ones_index].to_le_bytes(), MAX_TIERS, true)
                {
                    tiers.insert(number);
                }
                let mut bits = [0; BLOCK_BYTES];
                bitmap::fill(&mut bits, 0..numbers.len());
                tiers.retain(self.isa, numbers, &mut bits);
                let mut scratch = [Scratch::<u8, { BLOCK_LEN + 16 }>::new(), Scratch::new()];
                let [mut zeros, mut ones] = scratch.each_mut().map(Scratch::output);
                unweave(self.isa, &bits, numbers, &mut zeros, &mut ones);
                self.bitmap(number, &bits, numbers.len(), ones.len(), body);
                self.branch(index + 1, zeros.filled(), grouped, body);
                self.branch(ones_index, ones.filled(), grouped, body);
            }
        }
    }

    /// Appends a fork's bitmap, as gaps if that pays for their time.
    fn bitmap(
        &mut self,
        fork: u8,
        bits: &[u8],
        len: usize,
        ones: usize,
        body: &mut Output<'_, u8>,
    ) {
        let plain = &bits[..len.div_ceil(8)];
        let rare = ones.min(len - ones);
        let penalty = (rare as u64 * self.penalties.gap / BIT / 8) as usize;
        // Gaps can win only if at most a quarter of the bits are rare, and then each takes at least 3 bits.
        if 4 * rare <= len && penalty + 3 * rare / 8 + 1 < plain.len() {
            let start = body.len();
            gaps::write(self.isa, bits, len, rare == ones, body);
            if body.len() - start + penalty < plain.len() {
                self.flags |= 1 << fork;
                return;
            }
            body.truncate(start);
        }
        body.extend(plain);
    }
}
