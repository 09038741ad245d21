//! Builds Snappy blocks element by element, in every form that the format allows.

use super::data::Random;

#[derive(Default)]
pub struct Builder {
    pub elements: Vec<u8>,
    pub decoded: Vec<u8>,
}

impl Builder {
    /// Its length takes `length_bytes` after the tag, or as many more as it needs.
    pub fn literal(&mut self, bytes: &[u8], length_bytes: usize) {
        let stored = bytes.len() as u32 - 1;
        let needed = if stored < 60 { 0 } else { stored.ilog2() as usize / 8 + 1 };
        let length_bytes = length_bytes.max(needed);
        let upper = if length_bytes == 0 { stored as u8 } else { 59 + length_bytes as u8 };
        self.elements.push(upper << 2);
        self.elements.extend(&stored.to_le_bytes()[..length_bytes]);
        self.elements.extend(bytes);
        self.decoded.extend(bytes);
    }

    /// Its offset takes `offset_bytes`, or as many more as it needs.
    pub fn copy(&mut self, offset: usize, len: usize, offset_bytes: usize) {
        if offset_bytes == 1 && (4..=11).contains(&len) && offset < 2048 {
            self.elements
                .extend([1 | (len as u8 - 4) << 2 | ((offset >> 8) as u8) << 5, offset as u8]);
        } else if offset_bytes <= 2 && offset < 65_536 {
            self.elements.push(2 | (len as u8 - 1) << 2);
            self.elements.extend((offset as u16).to_le_bytes());
        } else {
            self.elements.push(3 | (len as u8 - 1) << 2);
            self.elements.extend((offset as u32).to_le_bytes());
        }
        for _ in 0..len {
            // A bad offset gives zeros, so that the length is still right.
            let earlier =
                self.decoded.len().checked_sub(offset).and_then(|at| self.decoded.get(at));
            self.decoded.push(earlier.copied().unwrap_or(0));
        }
    }

    /// Adds `count` elements. One call has its own mix of lengths, offsets and odd forms.
    pub fn add_random(&mut self, random: &mut Random, count: usize) {
        let longest = [4, 12, 32, 64][random.below(4)];
        let odd_one_in = [3, 30, 1000][random.below(3)];
        for _ in 0..count {
            let is_odd = random.below(odd_one_in) == 0;
            let len = 1 + random.below(if is_odd { 64 } else { longest });
            if self.decoded.is_empty() || random.below(3) == 0 {
                let len = if is_odd && random.below(8) == 0 { 1 + random.below(400) } else { len };
                let bytes = random.bytes(len);
                self.literal(&bytes, if is_odd { random.below(5) } else { 0 });
                continue;
            }
            let reach = if is_odd { [4, 20, 70, usize::MAX][random.below(4)] } else { 5000 };
            let offset = 1 + random.below(reach.min(self.decoded.len()));
            let offset_bytes = if is_odd { 1 << random.below(3) } else { 1 };
            let run = if is_odd && random.below(8) == 0 { random.below(12) } else { 0 };
            for _ in 0..run {
                self.copy(offset, 64, offset_bytes);
            }
            self.copy(offset, len, offset_bytes);
        }
    }

    pub fn random(random: &mut Random, count: usize) -> Self {
        let mut builder = Self::default();
        builder.add_random(random, count / 2);
        builder.add_random(random, count - count / 2);
        builder
    }

    pub fn block(&self) -> Vec<u8> {
        self.block_claiming(self.decoded.len() as u64)
    }

    pub fn block_claiming(&self, mut len: u64) -> Vec<u8> {
        let mut block = Vec::new();
        while len >= 0x80 {
            block.push(len as u8 | 0x80);
            len >>= 7;
        }
        [&block[..], &[len as u8], &self.elements].concat()
    }
}

/// Inputs for a compressor, on both sides of each size at which it changes its table.
pub fn inputs() -> Vec<Vec<u8>> {
    let mut random = Random(1);
    let mut inputs = Vec::new();
    for len in (0..80).chain([255, 257, 1024, 1025, 5000, 65_536, 65_537, 200_000]) {
        let counter = (0..len as u64).flat_map(|count| (count * 1000).to_le_bytes()).take(len);
        let [prose, logs] = [super::data::prose, super::data::logs].map(|text| text(len));
        let runs = super::data::runs(len, 1 + len % 70);
        inputs.extend([prose, logs, runs, counter.collect(), vec![0; len], random.bytes(len)]);
    }
    inputs
}
