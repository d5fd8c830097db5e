use alloc::vec::Vec;

/// Appends bits to a byte vector.
#[derive(Clone, Default)]
pub struct BitWriter {
    bytes: Vec<u8>,
    /// The last `pending` < 64 bits, at the top; the bits below them are zero.
    window: u64,
    pending: u32,
}

impl BitWriter {
    /// Starts with no bits.
    #[inline]
    pub fn new() -> Self {
        Self::default()
    }

    /// Continues after `bytes`, reusing their allocation.
    #[inline]
    pub fn after(bytes: Vec<u8>) -> Self {
        Self { bytes, window: 0, pending: 0 }
    }

    /// The number of bits held.
    #[inline]
    pub fn position(&self) -> u64 {
        8 * self.bytes.len() as u64 + u64::from(self.pending)
    }

    /// Appends `value` as `count` ≤ 64 bits. It must fit in them.
    #[inline]
    pub fn write(&mut self, value: u64, count: u32) {
        debug_assert!(count <= 64 && value.unbounded_shr(count) == 0);
        let aligned = value.unbounded_shl(64 - count);
        self.window |= aligned >> self.pending;
        let room = 64 - self.pending;
        if count >= room {
            self.bytes.extend_from_slice(&self.window.to_be_bytes());
            self.window = aligned.unbounded_shl(room);
        }
        self.pending = (self.pending + count) % 64;
    }

    /// Appends one bit.
    #[inline]
    pub fn write_bit(&mut self, bit: bool) {
        self.write(bit.into(), 1);
    }

    /// Appends whole bytes.
    pub fn write_bytes(&mut self, bytes: &[u8]) {
        let (words, rest) = bytes.as_chunks();
        words.iter().for_each(|&word| self.write(u64::from_be_bytes(word), 64));
        rest.iter().for_each(|&byte| self.write(byte.into(), 8));
    }

    /// Moves all the bits of `other` to the end of these.
    pub fn append(&mut self, other: &mut Self) {
        self.write_bytes(&other.bytes);
        self.write(other.window.unbounded_shr(64 - other.pending), other.pending);
        other.bytes.clear();
        (other.window, other.pending) = (0, 0);
    }

    /// Removes bytes that are complete, so that a long stream needs no more than a buffer.
    /// Fewer than 64 bits stay behind.
    pub fn drain(&mut self) -> alloc::vec::Drain<'_, u8> {
        self.bytes.drain(..)
    }

    /// Completes the last byte with zeros.
    #[inline]
    pub fn finish(mut self) -> Vec<u8> {
        let tail = self.pending.div_ceil(8) as usize;
        self.bytes.extend_from_slice(&self.window.to_be_bytes()[..tail]);
        self.bytes
    }
}

/// Replaces the `count` ≤ 64 bits at `position` with `value`, which must fit in them.
///
/// # Panics
/// If those bits reach beyond `bytes`.
#[inline]
pub fn overwrite(bytes: &mut [u8], position: u64, value: u64, count: u32) {
    let end = position + u64::from(count);
    let after = end.wrapping_neg() % 8;
    let (mut value, mut mask) = (u128::from(value) << after, ((1u128 << count) - 1) << after);
    for byte in bytes[(position / 8) as usize..end.div_ceil(8) as usize].iter_mut().rev() {
        *byte = *byte & !mask as u8 | value as u8;
        (value, mask) = (value >> 8, mask >> 8);
    }
}
