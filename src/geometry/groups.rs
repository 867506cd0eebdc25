//! Gathering things that touch.

use super::Bounds;

/// Disjoint sets of the numbers below a count.
#[derive(Clone, Debug)]
pub struct Groups(Vec<usize>);

impl Groups {
    pub fn new(count: usize) -> Self {
        Self((0..count).collect())
    }

    /// The lowest member of `member`'s group.
    pub fn leader(&mut self, mut member: usize) -> usize {
        while self.0[member] != member {
            self.0[member] = self.0[self.0[member]];
            member = self.0[member];
        }
        member
    }

    /// Returns whether they were apart.
    pub fn join(&mut self, first: usize, second: usize) -> bool {
        let (first, second) = (self.leader(first), self.leader(second));
        self.0[first.max(second)] = first.min(second);
        first != second
    }
}

/// Merges boxes until none overlap. Returns each merged box with the numbers of its members, in order.
pub fn cluster(boxes: impl IntoIterator<Item = Bounds>) -> Vec<(Bounds, Vec<usize>)> {
    let mut clusters: Vec<(Bounds, Vec<usize>)> = Vec::new();
    for (number, mut bounds) in boxes.into_iter().enumerate() {
        let mut members = vec![number];
        // The newest cluster is the likeliest match, and often holds the box already.
        while let Some(found) = clusters.iter().rposition(|cluster| cluster.0.overlaps(bounds)) {
            let (other, mut others) = clusters.swap_remove(found);
            others.append(&mut members);
            (bounds, members) = (bounds.union(other), others);
            if bounds == other {
                break;
            }
        }
        clusters.push((bounds, members));
    }
    clusters.iter_mut().for_each(|cluster| cluster.1.sort_unstable());
    clusters.sort_by_key(|cluster| cluster.1[0]);
    clusters
}

#[cfg(test)]
mod tests {
    use super::super::point;
    use super::*;

    #[test]
    fn a_later_box_can_join_two_clusters() {
        let span = |from: f64, to: f64| Bounds::of([point(from, 0.0), point(to, 1.0)]);
        let clusters = cluster([span(0.0, 1.0), span(9.0, 10.0), span(3.0, 4.0), span(0.5, 3.5)]);
        assert_eq!(clusters, [(span(0.0, 4.0), vec![0, 2, 3]), (span(9.0, 10.0), vec![1])]);
    }
}
