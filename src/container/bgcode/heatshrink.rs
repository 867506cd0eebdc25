//! Heatshrink: LZSS as a bit stream, most significant bit first.
//!
//! A 1 precedes a literal byte. A 0 precedes a copy: its distance less one, in `window_bits` bits,
//! then its length less one.

const LENGTH_BITS: u32 = 4;
const LONGEST_COPY: usize = 1 << LENGTH_BITS;
/// Copies of two bytes would save one bit each, which does not pay for finding them.
const SHORTEST_COPY: usize = 3;
const HASH_BITS: u32 = 14;
/// How many earlier places are tried for each copy.
const CANDIDATES: usize = 4;

/// Decodes `size` bytes or a little more, or returns `None` if the stream ends first.
pub fn decode(stream: &[u8], window_bits: u32, size: usize) -> Option<Vec<u8>> {
    let mut bits = BitReader { bytes: stream.iter(), held: 0, count: 0 };
    let mut out = Vec::with_capacity(size.min(stream.len() * 4));
    while out.len() < size {
        if bits.read(1)? == 1 {
            out.push(bits.read(8)? as u8);
        } else {
            let distance = bits.read(window_bits)? + 1;
            for _ in 0..=bits.read(LENGTH_BITS)? {
                // The window starts full of zeros.
                out.push(out.len().checked_sub(distance).map_or(0, |from| out[from]));
            }
        }
    }
    Some(out)
}

pub fn encode(data: &[u8], window_bits: u32) -> Vec<u8> {
    let mut bits = BitWriter { bytes: Vec::with_capacity(data.len() / 2), held: 0, count: 0 };
    let earlier = link_repeats(data);
    let mut at = 0;
    while at < data.len() {
        let (distance, length) = longest_copy(data, &earlier, at, 1 << window_bits);
        if length >= SHORTEST_COPY {
            bits.write((distance - 1) << LENGTH_BITS | (length - 1), 1 + window_bits + LENGTH_BITS);
            at += length;
        } else {
            bits.write(1 << 8 | usize::from(data[at]), 1 + 8);
            at += 1;
        }
    }
    bits.finish()
}

/// For each place, how far back the last one with the same hash of three bytes is.
fn link_repeats(data: &[u8]) -> Vec<u16> {
    let mut last = vec![0_u32; 1 << HASH_BITS];
    let link = |(at, bytes): (usize, &[u8])| {
        let key = u32::from_le_bytes([bytes[0], bytes[1], bytes[2], 0]);
        let hash = key.wrapping_mul(0x9e37_79b1) >> (32 - HASH_BITS);
        let previous = std::mem::replace(&mut last[hash as usize], at as u32);
        (at as u32).wrapping_sub(previous).min(u16::MAX.into()) as u16
    };
    data.windows(SHORTEST_COPY).enumerate().map(link).collect()
}

/// The distance and length of the best copy for the bytes at `at`.
fn longest_copy(data: &[u8], earlier: &[u16], at: usize, window: usize) -> (usize, usize) {
    let (mut best, mut distance) = ((0, 0), 0);
    for _ in 0..CANDIDATES {
        let step = earlier.get(at - distance).map_or(0, |&step| usize::from(step));
        distance += step;
        if step == 0 || distance > window {
            break;
        }
        let length = shared_length(&data[at - distance..], &data[at..]);
        if length > best.1 {
            best = (distance, length);
        }
    }
    best
}

/// How many first bytes agree, up to the longest copy.
fn shared_length(a: &[u8], b: &[u8]) -> usize {
    match (a.first_chunk::<LONGEST_COPY>(), b.first_chunk()) {
        (Some(&a), Some(&b)) => {
            (u128::from_le_bytes(a) ^ u128::from_le_bytes(b)).trailing_zeros() as usize / 8
        }
        _ => a.iter().zip(b).take_while(|(a, b)| a == b).count(),
    }
}

struct BitReader<'a> {
    bytes: std::slice::Iter<'a, u8>,
    held: usize,
    count: u32,
}

impl BitReader<'_> {
    fn read(&mut self, width: u32) -> Option<usize> {
        while self.count < width {
            self.held = self.held << 8 | usize::from(*self.bytes.next()?);
            self.count += 8;
        }
        self.count -= width;
        Some(self.held >> self.count & ((1 << width) - 1))
    }
}

struct BitWriter {
    bytes: Vec<u8>,
    held: u64,
    count: u32,
}

impl BitWriter {
    fn write(&mut self, value: usize, width: u32) {
        self.held = self.held << width | value as u64;
        self.count += width;
        if self.count >= 32 {
            self.count -= 32;
            self.bytes.extend(((self.held >> self.count) as u32).to_be_bytes());
        }
    }

    /// Pads the last byte with zeros.
    fn finish(mut self) -> Vec<u8> {
        let rest = ((self.held << (32 - self.count)) as u32).to_be_bytes();
        self.bytes.extend(&rest[..self.count.div_ceil(8) as usize]);
        self.bytes
    }
}
