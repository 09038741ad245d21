//! Builds LZ4 blocks sequence by sequence, together with what they must decode to.

#[derive(Clone, Default)]
pub struct Builder {
    pub block: Vec<u8>,
    pub decoded: Vec<u8>,
}

impl Builder {
    /// An offset that reaches no output yields zeros, so that bad blocks can be built too.
    pub fn sequence(&mut self, literals: &[u8], offset: usize, len: usize) -> &mut Self {
        self.literals(literals, (len - 4).min(15) as u8);
        self.block.extend((offset as u16).to_le_bytes());
        self.extension(len - 4);
        for _ in 0..len {
            let byte = self.decoded.get(self.decoded.len().wrapping_sub(offset));
            self.decoded.push(byte.copied().unwrap_or(0));
        }
        self
    }

    pub fn finish(&mut self, literals: &[u8]) -> Self {
        self.literals(literals, 0);
        std::mem::take(self)
    }

    fn literals(&mut self, literals: &[u8], nibble: u8) {
        self.block.push((literals.len().min(15) as u8) << 4 | nibble);
        self.extension(literals.len());
        self.block.extend(literals);
        self.decoded.extend(literals);
    }

    fn extension(&mut self, length: usize) {
        if let Some(rest) = length.checked_sub(15) {
            self.block.extend(std::iter::repeat_n(255, rest / 255).chain([(rest % 255) as u8]));
        }
    }
}
