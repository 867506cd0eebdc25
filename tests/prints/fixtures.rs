//! Small prints from the real slicers.

use std::fs;

use crate::printer::{Kind, Printed, assert_no_crossings};
use crate::{fixture, judged, rewrite, uniform};

const FIXTURES: [&str; 2] = ["prusa-block", "cura-block"];

fn read(name: &str) -> String {
    fs::read_to_string(fixture(name)).unwrap()
}

fn rewritten(name: &str) -> (Printed, crossfill::Summary) {
    judged(&read(&format!("{name}.gcode")), &read("paper-gradient.toml"))
}

/// One layer's lines, with long stretches of extrusion cut down to their ends.
fn abridged(text: &str, start: &str, end: &str) -> String {
    let layer: Vec<_> =
        text.lines().skip_while(|line| *line != start).take_while(|line| *line != end).collect();
    let extrudes = |line: &str| line.starts_with("G1 X") && line.contains(" E") && !line.contains("E-");
    let stretches = layer.chunk_by(|a, b| extrudes(a) && extrudes(b)).map(|lines| match lines {
        [first, second, .., last] if lines.len() > 4 => {
            format!("{first}\n{second}\n… {} moves\n{last}", lines.len() - 3)
        }
        _ => lines.join("\n"),
    });
    stretches.collect::<Vec<_>>().join("\n")
}

fn picture(printed: &Printed, z: i64) -> String {
    let mut rows = vec![vec![' '; 101]; 51];
    for bead in printed.beads.iter().filter(|bead| bead.z == z) {
        for step in 0..=200 {
            let at = bead.line.start + bead.line.delta() * f64::from(step) / 200.0;
            let cell =
                &mut rows[((160.0 - at.y) * 2.5).round() as usize][((at.x - 140.0) * 5.0).round() as usize];
            *cell = if bead.kind == Kind::Sparse { '#' } else { '.' };
        }
    }
    rows.iter().map(|row| row.iter().collect::<String>().trim_end().to_owned() + "\n").collect()
}

#[test]
fn snapshots() {
    for (name, [start, end]) in FIXTURES.into_iter().zip([[";Z:3", ";Z:3.2"], [";LAYER:14", ";LAYER:15"]]) {
        let (printed, summary) = rewritten(name);
        let layer = abridged(&printed.text, start, end);
        insta::assert_snapshot!(name, format!("{summary}\n\n{layer}\n{}", picture(&printed, 3000)));
    }
}

#[test]
fn infill_is_joined_and_never_crosses_itself() {
    for name in FIXTURES {
        let (printed, _) = rewritten(name);
        assert!(printed.is_joined(), "{name}");
        assert_no_crossings(&printed);
    }
}

#[test]
fn another_parser_reads_the_same_moves() {
    for name in FIXTURES {
        let text = rewritten(name).0.text;
        let program = gcode::parse(&text).unwrap_or_else(|errors| panic!("{name}: {errors:?}"));
        let codes: usize = program.blocks.iter().map(|block| block.codes.len()).sum();
        assert_eq!(codes, text.lines().filter(|line| line.starts_with(['G', 'M', 'T'])).count(), "{name}");
        assert!(text.lines().filter(|line| line.starts_with('G')).all(|line| line.len() < 96));
    }
}

#[test]
fn the_result_is_the_same_at_any_thread_count() {
    let (gcode, profile) = (read("prusa-block.gcode"), read("paper-gradient.toml"));
    let with = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| rewrite(&gcode, &profile).0)
    };
    assert!(with(1) == with(2) && with(1) == with(7));
}

fn number_after(text: &str, prefix: &str) -> f64 {
    let line = text.lines().rev().find_map(|line| line.strip_prefix(prefix)).unwrap();
    line.trim_end_matches('m').parse().unwrap()
}

#[test]
fn prusaslicers_totals_follow_the_moves() {
    let (printed, summary) = rewritten("prusa-block");
    let grams = printed.filament * crate::toy::FILAMENT_AREA * 1.22 / 1000.0;
    assert!((number_after(&printed.text, "; filament used [mm] = ") / printed.filament - 1.0).abs() < 0.005);
    assert!((number_after(&printed.text, "; total filament used [g] = ") - grams).abs() < 0.01);

    let reports = printed.text.lines().filter_map(|line| line.strip_prefix("M73 P")?.split_once(" R"));
    let reports: Vec<(u32, u32)> =
        reports.map(|(done, left)| (done.parse().unwrap(), left.parse().unwrap())).collect();
    assert!(reports.windows(2).all(|pair| pair[0].0 <= pair[1].0 && pair[0].1 >= pair[1].1), "{reports:?}");
    assert_eq!([reports[0], reports[reports.len() - 1]], [(0, summary.seconds.after as u32 / 60), (100, 0)]);
}

#[test]
fn curas_placeholders_become_true_totals() {
    let (printed, summary) = rewritten("cura-block");
    assert!(
        (number_after(&printed.text, ";Filament used: ") * 1000.0 / printed.filament - 1.0).abs() < 0.005
    );
    assert!((number_after(&printed.text, ";TIME:") - summary.seconds.after).abs() < 1.0);
    assert!((number_after(&printed.text, ";TIME_ELAPSED:") - summary.seconds.after).abs() < 2.0);
}

#[test]
fn top_support_takes_its_own_level_and_says_what_it_adds() {
    for name in FIXTURES {
        let with = |least| {
            rewrite(
                &read(&format!("{name}.gcode")),
                &format!("{}[pattern]\ntop_support = {least}", uniform(10)),
            )
            .1
        };
        let (propped, free) = (with(20), with(0));
        assert!((15.0..20.5).contains(&propped.density.reached), "{name}: {propped}");
        assert!(propped.warnings[0].contains("top_support") && free.warnings.is_empty(), "{name}");
    }
}
