//! An area cut into thin rows, which makes measuring it and testing points against it cheap.

use crate::geometry::{Bounds, Point, Ring, Vector, edges_of};

pub struct Rows {
    bottom: f64,
    spacing: f64,
    /// Where the middle of each row enters and leaves the area, from left to right.
    crossings: Vec<Vec<f64>>,
}

impl Rows {
    pub fn new(rings: &[Ring], spacing: f64) -> Self {
        let bounds = Bounds::of(rings.iter().flatten().copied());
        let bottom = bounds.min.y;
        let first_past = |y: f64| ((y - bottom) / spacing - 0.5).ceil() as usize;
        let mut crossings = vec![Vec::new(); first_past(bounds.max.y)];
        for [from, to] in edges_of(rings) {
            let first = first_past(from.y.min(to.y));
            for (row, crossings) in (first..).zip(&mut crossings[first..first_past(from.y.max(to.y))]) {
                let y = bottom + (row as f64 + 0.5) * spacing;
                crossings.push(from.lerp(to, (y - from.y) / (to.y - from.y)).x);
            }
        }
        crossings.iter_mut().for_each(|row| row.sort_unstable_by(f64::total_cmp));
        Self { bottom, spacing, crossings }
    }

    pub fn contains(&self, at: Point) -> bool {
        let row = self.crossings.get(((at.y - self.bottom) / self.spacing) as usize);
        at.y >= self.bottom && row.is_some_and(|row| row.partition_point(|&x| x < at.x) % 2 == 1)
    }

    /// Each stretch inside the area, as its Y and its two ends in X.
    pub fn spans(&self) -> impl Iterator<Item = (f64, [f64; 2])> {
        self.crossings.iter().enumerate().flat_map(move |(row, crossings)| {
            let y = self.bottom + (row as f64 + 0.5) * self.spacing;
            crossings.chunks_exact(2).map(move |ends| (y, [ends[0], ends[1]]))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::point;

    #[test]
    fn a_hole_is_left_out() {
        let square = |low, high| vec![point(low, low), point(high, low), point(high, high), point(low, high)];
        let rows = Rows::new(&[square(0.0, 10.0), square(4.0, 6.0)], 0.25);
        assert_eq!(rows.spans().map(|(_, [from, to])| 0.25 * (to - from)).sum::<f64>(), 96.0);
        assert!(rows.contains(point(1.0, 5.0)));
        assert!(
            ![point(5.0, 5.0), point(5.0, -0.1), point(5.0, 10.1)].into_iter().any(|at| rows.contains(at))
        );
        assert!(!Rows::new(&[], 0.25).contains(point(0.0, 0.0)));
    }
}
