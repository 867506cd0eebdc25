//! A nameless temporary file that holds new moves until the whole result has passed its check.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::gcode::{NUMBER_ROOM, spell_scaled};

pub(super) const MICRONS: f64 = 1e3;
pub(super) const E_STEPS: f64 = 1e5;
/// Enough for the 5 m that a print may reach from the origin.
const AXIS_BITS: u32 = 24;
/// Leaves 48 bits for E.
const MOVE_BYTES: usize = 12;
const USUAL_LINE_BYTES: usize = 36;
/// Enough for a line of four numbers.
const LINE_ROOM: usize = 5 * NUMBER_ROOM;

/// The numbers of one `G1` line of new infill, already rounded.
#[derive(Clone, Copy)]
pub(super) struct NewMove {
    /// In [`MICRONS`].
    pub to: [i32; 2],
    /// In [`E_STEPS`].
    pub e: i64,
}

/// Moves that follow each other in the spool.
#[derive(Clone)]
pub(super) struct Spooled {
    /// Counted in moves.
    pub moves: Range<u64>,
    /// What the first sets, in whole mm/min.
    pub feed: Option<f64>,
}

pub struct Spool(Mutex<File>);

impl Spool {
    pub fn new_in(folder: &Path) -> io::Result<Self> {
        Ok(Self(Mutex::new(tempfile::tempfile_in(folder)?)))
    }

    fn file(&self) -> MutexGuard<'_, File> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Returns how many moves come before these.
    pub(super) fn append(&self, moves: &[NewMove]) -> io::Result<u64> {
        let records: Vec<_> = moves.iter().copied().map(NewMove::to_bytes).collect();
        let mut file = self.file();
        let start = file.seek(SeekFrom::End(0))?;
        file.write_all(records.as_flattened())?;
        Ok(start / MOVE_BYTES as u64)
    }

    /// Appends the moves to `text` as G-code.
    pub(super) fn spell(&self, spooled: &Spooled, line_end: &[u8], text: &mut Vec<u8>) -> io::Result<()> {
        let Spooled { moves: Range { start, end }, mut feed } = spooled.clone();
        let mut records = vec![[0; MOVE_BYTES]; (end - start) as usize];
        let mut file = self.file();
        file.seek(SeekFrom::Start(start * MOVE_BYTES as u64))?;
        file.read_exact(records.as_flattened_mut())?;
        drop(file);
        // Lines are spelt into room that is already there, since growing a vector letter by letter is slower.
        let mut end = text.len();
        for (done, &record) in records.iter().enumerate() {
            if text.len() < end + LINE_ROOM {
                text.resize(end + LINE_ROOM + USUAL_LINE_BYTES * (records.len() - done), 0);
            }
            end += NewMove::from_bytes(record).spell(feed.take(), line_end, &mut text[end..][..LINE_ROOM]);
        }
        text.truncate(end);
        Ok(())
    }
}

impl NewMove {
    /// Added to each axis, so that it is never negative.
    const MIDDLE: i32 = 1 << (AXIS_BITS - 1);

    /// Returns the line's length.
    #[inline]
    fn spell(self, feed: Option<f64>, line_end: &[u8], room: &mut [u8]) -> usize {
        let put = |room: &mut [u8], letters: &[u8]| {
            room[..letters.len()].copy_from_slice(letters);
            letters.len()
        };
        let mut end = put(room, b"G1 X");
        end += spell_scaled::<3>(&mut room[end..], self.to[0].into());
        end += put(&mut room[end..], b" Y");
        end += spell_scaled::<3>(&mut room[end..], self.to[1].into());
        end += put(&mut room[end..], b" E");
        end += spell_scaled::<5>(&mut room[end..], self.e);
        if let Some(feed) = feed {
            end += put(&mut room[end..], b" F");
            end += spell_scaled::<0>(&mut room[end..], feed as i64);
        }
        end + if line_end == b"\n" { put(&mut room[end..], b"\n") } else { put(&mut room[end..], b"\r\n") }
    }

    fn to_bytes(self) -> [u8; MOVE_BYTES] {
        let [x, y] = self.to.map(|microns| u128::from((microns + Self::MIDDLE) as u32));
        let bits = x | y << AXIS_BITS | (self.e as u128) << (2 * AXIS_BITS);
        let mut bytes = [0; MOVE_BYTES];
        bytes.copy_from_slice(&bits.to_le_bytes()[..MOVE_BYTES]);
        bytes
    }

    fn from_bytes(bytes: [u8; MOVE_BYTES]) -> Self {
        let mut padded = [0; size_of::<u128>()];
        padded[..MOVE_BYTES].copy_from_slice(&bytes);
        let bits = u128::from_le_bytes(padded);
        let axis = |bits: u128| (bits % (1 << AXIS_BITS)) as i32 - Self::MIDDLE;
        Self { to: [axis(bits), axis(bits >> AXIS_BITS)], e: (bits >> (2 * AXIS_BITS)) as i64 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn moves_come_back_as_the_g_code_of_their_numbers() {
        let spool = Spool::new_in(&std::env::temp_dir()).unwrap();
        spool.append(&[NewMove { to: [1, 2], e: 3 }]).unwrap();
        let moves = [NewMove { to: [-1500, 4_999_999], e: 7 }, NewMove { to: [-5_000_000, -30], e: 1 << 33 }];
        let first = spool.append(&moves).unwrap();
        let mut text = Vec::new();
        spool.spell(&Spooled { moves: first..first + 2, feed: Some(1800.0) }, b"\r\n", &mut text).unwrap();
        assert_eq!(text, b"G1 X-1.5 Y4999.999 E0.00007 F1800\r\nG1 X-5000 Y-0.03 E85899.34592\r\n");
    }
}
