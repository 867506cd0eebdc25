//! A region's outline as tracks that can be walked by distance.

use std::ops::Range;

use crate::geometry::{Nearest, Point, Ring, SegmentIndex, Vector, edges_of};

/// Keeps lines along the core's outline clear of the chords inside it, once both are rounded to microns.
pub const CLEARANCE: f64 = 0.01;

/// A place on an outline.
#[derive(Clone, Copy, Debug)]
pub struct Place {
    pub ring: usize,
    /// The distance from the ring's first point.
    pub along: f64,
}

pub struct Rim {
    pub index: SegmentIndex,
    /// Where each segment starts.
    starts: Vec<Place>,
    /// The way that each runs.
    directions: Vec<Point>,
    /// Each ring's segments, and its length.
    rings: Vec<(Range<usize>, f64)>,
}

impl Rim {
    pub fn new(outline: &[Ring]) -> Self {
        let index = SegmentIndex::new(edges_of(outline).collect());
        let (mut starts, mut rings) = (Vec::new(), Vec::new());
        for (ring, points) in outline.iter().enumerate() {
            let (segments, mut along) = (starts.len()..starts.len() + points.len(), 0.0);
            for [from, to] in &index.segments[segments.clone()] {
                starts.push(Place { ring, along });
                along += from.distance(*to);
            }
            rings.push((segments, along));
        }
        let directions = index.segments.iter().map(|&[from, to]| (to - from).unit()).collect();
        Self { index, starts, directions, rings }
    }

    pub fn ring_count(&self) -> usize {
        self.rings.len()
    }

    pub fn ring_of(&self, segment: usize) -> usize {
        self.starts[segment].ring
    }

    pub fn length(&self, ring: usize) -> f64 {
        self.rings[ring].1
    }

    pub fn place(&self, segment: usize, fraction: f64) -> Place {
        let [from, to] = self.index.segments[segment];
        self.advance(self.starts[segment], fraction * from.distance(to))
    }

    pub fn place_of(&self, found: Nearest) -> Place {
        self.place(found.segment, found.fraction)
    }

    pub fn advance(&self, Place { ring, along }: Place, distance: f64) -> Place {
        let (along, length) = (along + distance, self.length(ring));
        // The remainder is a slow library call, and seldom needed.
        Place { ring, along: if (0.0..length).contains(&along) { along } else { along.rem_euclid(length) } }
    }

    /// The distance going forwards, with the region on the left.
    pub fn gap(&self, from: Place, to: Place) -> f64 {
        (to.along - from.along).rem_euclid(self.length(from.ring))
    }

    fn segment_at(&self, place: Place) -> usize {
        let segments = self.rings[place.ring].0.clone();
        segments.start
            + self.starts[segments].partition_point(|start| start.along <= place.along).saturating_sub(1)
    }

    pub fn point(&self, place: Place) -> Point {
        let segment = self.segment_at(place);
        self.index.segments[segment][0]
            + self.directions[segment] * (place.along - self.starts[segment].along)
    }

    /// The forward direction, averaged over a short stretch.
    pub fn heading(&self, place: Place) -> Point {
        (self.point(self.advance(place, 0.01)) - self.point(self.advance(place, -0.01))).unit()
    }

    pub fn just_outside(&self, place: Place) -> Point {
        self.point(place) - self.heading(place).left() * CLEARANCE
    }

    /// The corners passed in going forwards from one place to another.
    pub fn corners(&self, from: Place, to: Place) -> impl Iterator<Item = Place> {
        let (segments, next) = (self.rings[from.ring].0.clone(), self.segment_at(from) + 1);
        let wraps = to.along < from.along;
        let ahead = self.starts[next..segments.end].iter().take_while(move |it| wraps || it.along < to.along);
        let wrapped = self.starts[segments].iter().take_while(move |it| wraps && it.along < to.along);
        ahead.chain(wrapped).copied()
    }
}
