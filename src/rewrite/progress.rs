//! Turns each stage's own count into a share of the whole work.

use std::sync::atomic::{AtomicUsize, Ordering};

#[derive(Clone, Copy)]
pub struct Progress<'p> {
    report: &'p (dyn Fn(f64) + Sync),
    start: f64,
    share: f64,
}

impl<'p> Progress<'p> {
    pub fn whole(report: &'p (dyn Fn(f64) + Sync)) -> Self {
        Self { report, start: 0.0, share: 1.0 }
    }

    pub fn between(self, from: f64, to: f64) -> Self {
        Self { start: self.start + self.share * from, share: self.share * (to - from), ..self }
    }

    pub fn part(self, number: usize, count: usize) -> Self {
        self.between(number as f64 / count as f64, (number + 1) as f64 / count as f64)
    }

    /// A function to call as each of `count` steps ends.
    pub fn ticker(self, count: usize) -> impl Fn() + Sync + 'p {
        let done = AtomicUsize::new(0);
        move || {
            let done = done.fetch_add(1, Ordering::Relaxed) + 1;
            (self.report)(self.start + self.share * (done as f64 / count as f64).min(1.0));
        }
    }
}
