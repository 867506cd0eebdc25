//! Totals and progress lines: a corrected line must still be one of its kind.
#![no_main]

use crossfill::internals::{Moment, Totals, progress_line, stated_silent_seconds, stated_time};

const MOMENT: Moment = Moment { elapsed: 700.0, remaining: 2300.0, silent_ratio: 1.1, stretch: 0.8 };

libfuzzer_sys::fuzz_target!(|text: &[u8]| {
    let several_tools = crossfill_fuzz::totals();
    let one_tool = Totals { tools: several_tools.tools[..1].to_vec(), ..several_tools.clone() };
    for line in text.split(|&byte| byte == b'\n') {
        for totals in [&several_tools, &one_tool, &Totals::default()] {
            if let Some(corrected) = totals.correct(line) {
                assert!(corrected.contains(&b';') && !corrected.contains(&b'\n'));
                assert_eq!(
                    stated_silent_seconds(&corrected).is_some(),
                    stated_silent_seconds(line).is_some()
                );
            }
        }
        if let Some(time) = stated_time(line) {
            assert!((0.0..=time.seconds).contains(&time.preparation_seconds));
        }
        if let Some(progress) = progress_line(line) {
            assert!(progress_line(&progress.rewritten(&MOMENT)).is_some());
        }
    }
});
