//! What the fuzz targets share.

use std::io::{Read, Seek};

use crossfill::internals::{NewPlate, ToolUse, Totals, unpack_within};

/// Small, so that any large allocation is one that escaped the limit.
const LIMIT: u64 = 1 << 20;

/// A print with one tool whose filament is known, one unused, and one whose filament is not.
pub fn totals() -> Totals {
    let known = ToolUse {
        old_mm: 1000.0,
        new_mm: 1500.0,
        area_mm2: 2.4,
        density_g_cm3: Some(1.24),
        cost_per_kg: Some(25.0),
    };
    let unknown = ToolUse { old_mm: 400.0, new_mm: 100.0, area_mm2: 6.4, ..ToolUse::default() };
    Totals { tools: vec![known, ToolUse::default(), unknown], extra_seconds: -600.0, seconds: 3000.0 }
}

/// A file is either refused in one line, or can be written back and read again as the same G-code.
pub fn round_trip(file: Vec<u8>) {
    let (package, plates) = match unpack_within(file, LIMIT) {
        Ok(unpacked) => unpacked,
        Err(error) => return assert!(!error.to_string().contains('\n')),
    };
    let totals = totals();
    let new_plates =
        plates.iter().map(|plate| Some(NewPlate { text: Box::new(&plate.text[..]), totals: &totals }));
    let mut out = tempfile::tempfile().unwrap();
    if package.write(new_plates.collect(), &mut out).is_err() {
        return;
    }
    let mut file = Vec::new();
    out.rewind().unwrap();
    out.read_to_end(&mut file).unwrap();

    let (_, again) = unpack_within(file, 100 * LIMIT).expect("our own output should be readable");
    assert_eq!(again.len(), plates.len());
    for (old, new) in plates.iter().zip(&again) {
        assert_eq!(old.name, new.name);
        if package.kind() == "bgcode" {
            assert!(without_spacing(&old.text).eq(without_spacing(&new.text)));
        } else {
            assert!(old.text == new.text);
        }
    }
}

/// MeatPack keeps neither blank lines nor the exact spaces between words.
fn without_spacing(text: &[u8]) -> impl Iterator<Item = &u8> {
    text.iter().filter(|byte| !matches!(byte, b' ' | b'\n'))
}
