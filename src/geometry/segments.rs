//! Finding line segments by place.

use super::{Bounds, Point, Vector};

pub type Segment = [Point; 2];

/// Where along `segment` (0 to 1) it comes nearest to `at`.
pub fn nearest_fraction([from, to]: Segment, at: Point) -> f64 {
    let along = to - from;
    ((at - from).dot(along) / along.dot(along).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0)
}

/// The fractions along each segment at which they cross.
/// A shared end counts for just one of two joined segments, so crossings of closed curves pair up.
pub fn crossing([a, b]: Segment, [c, d]: Segment) -> Option<(f64, f64)> {
    let fraction = |start: f64, end: f64| ((start > 0.0) != (end > 0.0)).then(|| start / (start - end));
    let first = fraction((d - c).cross(a - c), (d - c).cross(b - c))?;
    Some((first, fraction((b - a).cross(c - a), (b - a).cross(d - a))?))
}

#[derive(Clone, Copy, Debug)]
pub struct Nearest {
    pub segment: usize,
    pub fraction: f64,
    pub at: Point,
    pub distance: f64,
}

/// Segments sorted into square buckets. Most questions are about places far from any segment,
/// which a grid answers with one look where a tree has to descend.
#[derive(Clone, Debug)]
pub struct SegmentIndex {
    pub segments: Vec<Segment>,
    bounds: Bounds,
    buckets_per_mm: f64,
    columns: usize,
    rows: usize,
    /// Where each bucket's entries start.
    starts: Vec<u32>,
    entries: Vec<u32>,
}

impl SegmentIndex {
    pub fn new(segments: Vec<Segment>) -> Self {
        const BUCKETS_ACROSS: f64 = 96.0;
        const SMALLEST_BUCKET: f64 = 1.5;
        let bounds = Bounds::of(segments.iter().flatten().copied());
        let size = bounds.size();
        let buckets_per_mm = 1.0 / (size.x.max(size.y) / BUCKETS_ACROSS).max(SMALLEST_BUCKET);
        let [columns, rows] = [size.x, size.y].map(|side| (side * buckets_per_mm) as usize + 1);
        let mut index =
            Self { segments, bounds, buckets_per_mm, columns, rows, starts: vec![], entries: vec![] };
        let mut placed = Vec::new();
        for (number, &segment) in index.segments.iter().enumerate() {
            for piece in index.pieces(segment) {
                placed.extend(index.row_spans(piece).flatten().map(|bucket| (bucket as u32, number as u32)));
            }
        }
        placed.sort_unstable();
        placed.dedup();
        index.starts = vec![0; columns * rows + 1];
        placed.iter().for_each(|&(bucket, _)| index.starts[bucket as usize + 1] += 1);
        (0..columns * rows).for_each(|bucket| index.starts[bucket + 1] += index.starts[bucket]);
        index.entries = placed.into_iter().map(|(_, number)| number).collect();
        index
    }

    /// Boxes that cover a segment, so that a long diagonal does not claim every bucket.
    fn pieces(&self, [from, to]: Segment) -> impl Iterator<Item = Bounds> + use<> {
        let count = (from.distance(to) * self.buckets_per_mm) as usize + 1;
        let at = move |piece: usize| from.lerp(to, piece as f64 / count as f64);
        (0..count).map(move |piece| Bounds::of([at(piece), at(piece + 1)]).grown(1e-6))
    }

    fn row_spans(&self, area: Bounds) -> impl Iterator<Item = std::ops::Range<usize>> + use<> {
        let slot =
            |offset: f64, count: usize| ((offset * self.buckets_per_mm) as u32 as usize).min(count - 1);
        let (low, high, columns) = (area.min - self.bounds.min, area.max - self.bounds.min, self.columns);
        let (left, right) = (slot(low.x, columns), slot(high.x, columns));
        let rows = if area.overlaps(self.bounds) {
            slot(low.y, self.rows)..slot(high.y, self.rows) + 1
        } else {
            0..0
        };
        rows.map(move |row| row * columns + left..row * columns + right + 1)
    }

    /// False only if no segment touches `area`.
    pub fn may_touch(&self, area: Bounds) -> bool {
        self.row_spans(area).any(|span| self.starts[span.start] < self.starts[span.end])
    }

    /// Visits every segment that may touch `area`, some more than once.
    pub fn visit_near(&self, area: Bounds, mut visit: impl FnMut(usize)) {
        for span in self.row_spans(area) {
            for &number in &self.entries[self.starts[span.start] as usize..self.starts[span.end] as usize] {
                visit(number as usize);
            }
        }
    }

    /// Visits the segments that `segment` crosses, some more than once, with the fractions along it and them.
    pub fn visit_crossed(&self, segment: Segment, mut visit: impl FnMut(usize, f64, f64)) {
        self.visit_near(Bounds::of(segment), |number| {
            if let Some((along, along_other)) = crossing(segment, self.segments[number]) {
                visit(number, along, along_other);
            }
        });
    }

    pub fn nearest(&self, at: Point, reach: f64) -> Option<Nearest> {
        self.nearest_where(at, reach, |_| true)
    }

    pub fn nearest_where(&self, at: Point, reach: f64, allowed: impl Fn(usize) -> bool) -> Option<Nearest> {
        let (mut best, mut least_square) = (None, reach * reach);
        self.visit_near(Bounds::of([at]).grown(reach), |segment| {
            let [from, to] = self.segments[segment];
            let fraction = nearest_fraction([from, to], at);
            let foot = from.lerp(to, fraction);
            let square = (foot - at).dot(foot - at);
            if square < least_square && allowed(segment) {
                (best, least_square) = (Some((segment, fraction, foot)), square);
            }
        });
        best.map(|(segment, fraction, at)| Nearest { segment, fraction, at, distance: least_square.sqrt() })
    }

    /// Whether the segments, taken as closed loops, enclose `at`.
    /// Three rays vote, since one can slip out through a wall's seam.
    pub fn encloses(&self, at: Point) -> bool {
        let reach = self.bounds.grown(1.0);
        let far_ends =
            [Point { x: reach.max.x, ..at }, Point { x: reach.min.x, ..at }, Point { y: reach.max.y, ..at }];
        let crosses_oddly = |far: &&Point| {
            let mut crossed = Vec::new();
            self.visit_crossed([at, **far], |number, _, _| crossed.push(number));
            crossed.sort_unstable();
            crossed.dedup();
            crossed.len() % 2 == 1
        };
        self.bounds.contains(at) && far_ends.iter().filter(crosses_oddly).count() >= 2
    }
}

#[cfg(test)]
mod tests {
    use super::super::{point, ring_edges};
    use super::*;

    #[test]
    fn finds_what_a_full_search_finds() {
        let star: Vec<_> = (0..40)
            .map(|step| (f64::from(step) * 0.157, 20.0 + 15.0 * f64::from(step % 2)))
            .map(|(angle, radius)| point(angle.cos(), angle.sin()) * radius)
            .collect();
        let index = SegmentIndex::new(ring_edges(&star).collect());
        for step in 0..400 {
            let at = point(f64::from(step % 20) * 4.1 - 40.0, f64::from(step / 20) * 4.1 - 40.0);
            let distance = |&edge: &Segment| edge[0].lerp(edge[1], nearest_fraction(edge, at)).distance(at);
            let least = index.segments.iter().map(distance).fold(f64::INFINITY, f64::min);
            assert_eq!(index.nearest(at, 3.0).map(|found| found.distance), (least < 3.0).then_some(least));
            assert_eq!(index.encloses(at), super::super::ring_contains(&star, at), "{at:?}");
        }
    }

    #[test]
    fn an_empty_index_finds_nothing() {
        let index = SegmentIndex::new(Vec::new());
        assert!(index.nearest(point(0.0, 0.0), 5.0).is_none());
        assert!(!index.encloses(point(0.0, 0.0)));
    }
}
