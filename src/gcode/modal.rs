//! Settings and tags that hold until changed. Each is remembered as the line that set it,
//! so restoring one is a matter of writing that line again, in the slicer's own spelling.

use std::ops::{Index, IndexMut};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Slot {
    Feature,
    Width,
    Height,
    Cornering,
    Acceleration,
    /// `M201`, which is how each feature's acceleration is set for Repetier.
    AxisAcceleration,
    PressureAdvance,
    /// `M221`.
    Flow,
    Fan,
}

impl Slot {
    pub const ALL: [Self; 9] = [
        Self::Feature,
        Self::Width,
        Self::Height,
        Self::Cornering,
        Self::Acceleration,
        Self::AxisAcceleration,
        Self::PressureAdvance,
        Self::Flow,
        Self::Fan,
    ];
}

/// The slots that one line sets.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Slots(u16);

impl Slots {
    pub fn only(slot: Slot) -> Self {
        Self::default().with(slot, true)
    }

    pub fn with(self, slot: Slot, present: bool) -> Self {
        Self(self.0 | u16::from(present) << slot as u8)
    }

    pub fn iter(self) -> impl Iterator<Item = Slot> {
        Slot::ALL.into_iter().filter(move |&slot| self.0 & 1 << slot as u8 != 0)
    }
}

/// The line in force for each slot, without its line end. Empty until one is set.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Modal<'a>([&'a [u8]; Slot::ALL.len()]);

impl<'a> Index<Slot> for Modal<'a> {
    type Output = &'a [u8];

    fn index(&self, slot: Slot) -> &Self::Output {
        &self.0[slot as usize]
    }
}

impl IndexMut<Slot> for Modal<'_> {
    fn index_mut(&mut self, slot: Slot) -> &mut Self::Output {
        &mut self.0[slot as usize]
    }
}
