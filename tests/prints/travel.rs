//! What happens between extrusions.

use crate::printer::{Kind, Printed, print};
use crate::toy::{BLOCK, SECOND_BLOCK, Toy};
use crate::{judged, rewrite, uniform};

fn states_at(printed: &Printed, command: &str) -> Vec<(i64, i64)> {
    let matching = printed.commands.iter().filter(|it| it.0 == command);
    matching.map(|(_, z, primed)| ((z * 1e3).round() as i64, (primed * 1e3).round() as i64)).collect()
}

#[test]
fn the_old_infills_retractions_go_with_it() {
    let (printed, summary) = judged(&Toy::default().slice(), &uniform(25));
    assert_eq!((summary.retractions.before, summary.retractions.after), (81, 2));
    assert_eq!(printed.retractions, 2, "one to start and one to end");
}

#[test]
fn custom_code_runs_as_it_did() {
    let layer_code = "G1 X200 Y200 F9000\nTIMELAPSE_TAKE_FRAME\nG91\nG1 Z2\nM400\nG1 Z-2\nG90\nG1 X150 Y180";
    for (absolute_e, infill_first, firmware_retraction) in
        [(false, false, false), (true, true, false), (true, false, true)]
    {
        let gcode =
            Toy { layer_code, absolute_e, infill_first, firmware_retraction, ..Toy::default() }.slice();
        let (printed, _) = judged(&gcode, &uniform(25));
        assert_eq!(printed.text.matches(layer_code).count(), 8);
        for command in ["TIMELAPSE_TAKE_FRAME", "M400", "M84"] {
            assert_eq!(states_at(&printed, command), states_at(&print(&gcode), command), "{command}");
        }
    }
}

#[test]
fn a_trip_off_the_print_is_kept_even_without_a_command() {
    let layer_code = "G1 X200 Y5 F9000\nG1 X180 Y5";
    let (printed, _) = judged(&Toy { layer_code, ..Toy::default() }.slice(), &uniform(25));
    assert_eq!(printed.text.matches(layer_code).count(), 8);
}

#[test]
fn tool_changes_happen_retracted() {
    let gcode = Toy { infill_tool: 1, absolute_e: true, ..Toy::default() }.slice();
    let (printed, _) = judged(&gcode, &uniform(25));
    for tool in ["T0", "T1"] {
        assert_eq!(states_at(&printed, tool), states_at(&print(&gcode), tool));
    }
}

#[test]
fn a_cancelled_object_leaves_no_retraction_open() {
    let (printed, _) =
        judged(&Toy { parts: vec![BLOCK, SECOND_BLOCK], ..Toy::default() }.slice(), &uniform(25));
    assert!(states_at(&printed, "M486 S-1").iter().all(|&(_, primed)| primed == 0));
}

#[test]
fn the_head_clears_a_finished_object() {
    let toy = Toy { parts: vec![BLOCK, SECOND_BLOCK], one_at_a_time: true, ..Toy::default() };
    assert!(rewrite(&toy.slice(), &uniform(25)).0.contains("G1 Z11.600 F720\nG1 X90 Y50 F9000\n"));
}

#[test]
fn a_walls_coasting_is_kept() {
    let gcode = Toy { coast: 2.0, ..Toy::default() }.slice();
    let coast = "G1 X40.200 Y40.200\n";
    assert_eq!(rewrite(&gcode, &uniform(25)).0.matches(coast).count(), 8);
}

#[test]
fn a_walls_wipe_is_kept_when_a_retraction_still_follows() {
    let toy = Toy { parts: vec![BLOCK, SECOND_BLOCK], labels: false, infill_pitch: 5.0, ..Toy::default() };
    let (printed, _) = judged(&toy.slice(), &uniform(25));
    assert_eq!(printed.text.matches(";WIPE_START").count(), printed.of(Kind::Outer).count() / 4);
    assert_eq!(printed.text.matches(";WIPE_START").count(), printed.text.matches(";WIPE_END").count());
}

#[test]
fn no_label_holds_the_rise_to_a_new_layer() {
    for (hop, infill_first) in [(0.0, false), (0.0, true), (0.3, false)] {
        let toy = Toy { parts: vec![BLOCK, SECOND_BLOCK], hop, infill_first, ..Toy::default() };
        let (printed, _) = judged(&toy.slice(), &uniform(25));
        let heights: Vec<_> = states_at(&printed, "M486 S0").iter().map(|state| state.0).collect();
        assert_eq!(heights[1..], [400, 600, 800, 1000, 1200, 1400, 1600]);
    }
}

#[test]
fn nothing_comes_between_the_lines_of_custom_code() {
    for layer_code in
        ["GO_TO_BUCKET\nG91\nG1 Z1\nG1 Z-1\nG90", "G28 X\nG1 Y200\nM240", "if true\n  G1 X5\nM400"]
    {
        let (printed, _) = judged(&Toy { layer_code, ..Toy::default() }.slice(), &uniform(25));
        assert_eq!(printed.text.matches(layer_code).count(), 8, "{layer_code}");
    }
}

#[test]
fn a_retraction_made_inside_a_label_stays_inside_it() {
    for layer_code in ["", "M400"] {
        let toy =
            Toy { parts: vec![BLOCK, SECOND_BLOCK], retracts_in_label: true, layer_code, ..Toy::default() };
        let (printed, _) = judged(&toy.slice(), &uniform(25));
        assert!(states_at(&printed, "M486 S-1").iter().all(|&(_, primed)| primed == -1000), "{layer_code}");
    }
}
