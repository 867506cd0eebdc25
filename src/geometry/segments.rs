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
        /// Filling a fine grid costs more than it saves on a plain outline, so it grows with the number of segments.
        const BUCKETS_ACROSS: [f64; 2] = [48.0, 96.0];
        const BUCKETS_PER_SEGMENT: f64 = 16.0;
        const SMALLEST_BUCKET: f64 = 1.5;
        let bounds = Bounds::of(segments.iter().flatten().copied());
        let size = bounds.size();
        let across =
            (BUCKETS_PER_SEGMENT * segments.len() as f64).sqrt().clamp(BUCKETS_ACROSS[0], BUCKETS_ACROSS[1]);
        let buckets_per_mm = 1.0 / (size.x.max(size.y) / across).max(SMALLEST_BUCKET);
        let [columns, rows] = [size.x, size.y].map(|side| (side * buckets_per_mm) as usize + 1);
        let mut index =
            Self { segments, bounds, buckets_per_mm, columns, rows, starts: vec![], entries: vec![] };
        index.fill_buckets();
        index
    }

    /// A counting sort, which leaves each bucket's segments in their own order.
    fn fill_buckets(&mut self) {
        let bucket_count = self.columns * self.rows;
        let (mut starts, mut latest) = (vec![0; bucket_count + 1], vec![u32::MAX; bucket_count]);
        let mut placed = Vec::new();
        for (number, &segment) in (0..).zip(&self.segments) {
            let place = |bucket: usize| {
                if std::mem::replace(&mut latest[bucket], number) != number {
                    placed.push((bucket, number));
                    starts[bucket] += 1;
                }
            };
            self.pieces(segment).flat_map(|piece| self.row_spans(piece)).flatten().for_each(place);
        }
        let mut end = 0;
        for start in &mut starts {
            end += *start;
            *start = end;
        }
        self.entries = vec![0; placed.len()];
        for (bucket, number) in placed.into_iter().rev() {
            starts[bucket] -= 1;
            self.entries[starts[bucket] as usize] = number;
        }
        self.starts = starts;
    }

    /// Boxes that cover a segment, so that a long diagonal does not claim every bucket.
    fn pieces(&self, [from, to]: Segment) -> impl Iterator<Item = Bounds> + use<> {
        let count = (from.distance(to) * self.buckets_per_mm) as u32 + 1;
        let step = (to - from) * f64::from(count).recip();
        let at = move |piece: u32| from + step * f64::from(piece);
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

    /// The steps of a line that may come within `margin` of a segment, each with its number. Foam keeps to a small
    /// area for many steps, so most are ruled out together.
    pub fn steps_near(&self, line: &[Point], margin: f64) -> impl Iterator<Item = (usize, Segment)> {
        const STEPS_AT_ONCE: usize = 16;
        let is_near =
            move |points: &[Point]| self.may_touch(Bounds::of(points.iter().copied()).grown(margin));
        let steps = line.len().saturating_sub(1);
        (0..steps)
            .step_by(STEPS_AT_ONCE)
            .map(move |first| first..steps.min(first + STEPS_AT_ONCE))
            .filter(move |batch| is_near(&line[batch.start..=batch.end]))
            .flatten()
            .map(|step| (step, [line[step], line[step + 1]]))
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
