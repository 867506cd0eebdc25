//! Packs each layer's strokes small, and thins the layers out when they outgrow the page.
//!
//! A piece of a layer is a list of variable-length integers: each stroke's kind, its number of points, and
//! each point's step from the one before, in hundredths of a millimetre. `data.js` reads it.

use std::io;

use serde::Serialize;

use super::Packed;
use crate::geometry::Point;
use crate::report::trace::Kind;

const STEPS_PER_MM: f64 = 100.0;

#[derive(Clone, Serialize)]
pub struct Layers {
    /// Only every this-many-th layer is kept.
    stride: usize,
    /// For each layer, one piece for each time that the printer visits it.
    layers: Vec<Vec<Packed>>,
}

pub struct Packer {
    done: Layers,
    most_bytes: usize,
    packed_bytes: usize,
    layer: usize,
    piece: Vec<u8>,
    at: [i64; 2],
    failure: io::Result<()>,
}

impl Packer {
    pub fn new(layer_count: usize, most_bytes: usize) -> Self {
        let done = Layers { stride: 1, layers: vec![Vec::new(); layer_count] };
        Self { done, most_bytes, packed_bytes: 0, layer: 0, piece: Vec::new(), at: [0; 2], failure: Ok(()) }
    }

    pub fn add(&mut self, layer: usize, kind: Kind, points: &[Point]) {
        if layer != self.layer {
            self.close_piece();
            self.layer = layer;
        }
        if !layer.is_multiple_of(self.done.stride) {
            return;
        }
        self.push(kind as u64);
        self.push(points.len() as u64);
        for point in points {
            let at = [point.x, point.y].map(|axis| (axis * STEPS_PER_MM).round() as i64);
            for step in [at[0] - self.at[0], at[1] - self.at[1]] {
                // The sign goes in the lowest bit, so that small steps either way take one byte.
                self.push(((step << 1) ^ (step >> 63)) as u64);
            }
            self.at = at;
        }
    }

    pub fn finish(mut self) -> io::Result<Layers> {
        self.close_piece();
        self.failure.map(|()| self.done)
    }

    fn push(&mut self, mut number: u64) {
        while number >= 0x80 {
            self.piece.push(number as u8 | 0x80);
            number >>= 7;
        }
        self.piece.push(number as u8);
    }

    fn close_piece(&mut self) {
        if self.piece.is_empty() {
            return;
        }
        let Layers { stride, layers } = &mut self.done;
        match Packed::new(&self.piece) {
            Ok(packed) => {
                self.packed_bytes += packed.0.len();
                layers[self.layer].push(packed);
            }
            Err(error) => self.failure = Err(error),
        }
        self.piece.clear();
        self.at = [0; 2];
        while self.packed_bytes > self.most_bytes && *stride < layers.len() {
            let dropped = layers.iter_mut().skip(*stride).step_by(2 * *stride).flat_map(std::mem::take);
            self.packed_bytes -= dropped.map(|piece| piece.0.len()).sum::<usize>();
            *stride *= 2;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::point;

    fn packed(most_bytes: usize) -> Layers {
        let mut packer = Packer::new(40, most_bytes);
        // Two objects, printed one after the other.
        for layer in (0..40).chain(0..40) {
            packer.add(layer, Kind::Infill, &[point(1.0, 2.0), point(3.0, -4.0)]);
        }
        packer.finish().unwrap()
    }

    #[test]
    fn past_the_budget_whole_layers_are_dropped_evenly() {
        let bytes =
            |layers: &Layers| layers.layers.iter().flatten().map(|piece| piece.0.len()).sum::<usize>();
        let whole = packed(usize::MAX);
        assert_eq!(packed(bytes(&whole)).stride, 1);
        let thinned = packed(bytes(&whole) / 3);
        assert_eq!((thinned.stride, bytes(&thinned)), (4, bytes(&whole) / 4));
        for (number, pieces) in thinned.layers.iter().enumerate() {
            assert_eq!(pieces.len(), if number % 4 == 0 { 2 } else { 0 }, "layer {number}");
        }
    }
}
