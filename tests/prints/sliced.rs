//! The zones that people draw in their slicer.

use geo::{Distance, Euclidean, Point, Rect};

use crate::drawn::{INSET, Pen, Slicer, area, draw, grown, holds, infill_in, percent_in};
use crate::printer::{Bead, Kind, assert_no_crossings, print};
use crate::{judged, rewrite, uniform};

const BOTH: [Slicer; 2] = [Slicer::Prusa, Slicer::Cura];

fn plate() -> Rect {
    area(20.0, 20.0, 84.0, 60.0)
}

fn zone() -> Rect {
    area(30.0, 29.0, 52.0, 51.0)
}

/// Well away from the zone and the walls.
fn elsewhere() -> Rect {
    area(58.0, 24.0, 80.0, 56.0)
}

/// A plate of 20% with one modifier.
fn with_zone(pen: &mut Pen, percent: f64) {
    if percent > 0.0 {
        pen.mesh("modifier.stl");
        pen.hatch(percent, zone(), &[]);
        pen.mesh("part.stl");
    }
    pen.hatch(20.0, grown(plate(), -INSET), &[zone()]);
    pen.walls(plate(), &[]);
}

fn plain(pen: &mut Pen, percent: f64) {
    pen.walls(plate(), &[]);
    if percent > 0.0 {
        pen.hatch(percent, grown(plate(), -INSET), &[]);
    }
}

#[test]
fn a_modifier_gets_its_density_in_the_parts_one_foam() {
    for (slicer, percent) in BOTH.into_iter().flat_map(|slicer| [(slicer, 10.0), (slicer, 45.0)]) {
        let (printed, summary) = judged(&draw(slicer, 32, "", |pen| with_zone(pen, percent)), "");
        let [part] = &summary.objects[..] else { panic!("{summary:?}") };
        assert_eq!(part.sliced_zones, [percent.min(20.0), percent.max(20.0)], "{slicer:?}");
        for (area, expected) in [(grown(zone(), -4.0), percent), (elsewhere(), 20.0)] {
            let laid = percent_in(&printed, area, 0..32);
            assert!((laid - expected).abs() < 3.0, "{slicer:?}: {laid}% for {expected}%");
        }
        assert!(printed.is_joined() && summary.warnings.is_empty(), "{summary:?}");
    }
}

#[test]
fn a_zone_too_faint_to_measure_is_told_by_lines_that_cross_no_others() {
    let small = area(30.0, 29.0, 44.0, 43.0);
    let gcode = draw(Slicer::Prusa, 24, "", |pen| {
        pen.hatch(17.0, small, &[]);
        pen.hatch(20.0, grown(plate(), -INSET), &[small]);
        pen.walls(plate(), &[]);
    });
    assert_eq!(rewrite(&gcode, "").1.objects[0].sliced_zones, [17.0, 20.0]);
}

#[test]
fn a_height_range_is_followed_but_gradual_steps_are_not() {
    let zones = |slicer, footer| {
        let gcode = draw(slicer, 36, footer, |pen| plain(pen, if pen.layer < 18 { 15.0 } else { 30.0 }));
        rewrite(&gcode, "").1.objects[0].sliced_zones.clone()
    };
    assert_eq!(zones(Slicer::Prusa, ""), [15.0, 30.0]);
    assert_eq!(zones(Slicer::Prusa, "; fill_density = 30%\n; fill_pattern = supportcubic"), [30.0]);
    assert_eq!(zones(Slicer::Cura, "").len(), 1);
}

#[test]
fn the_stated_density_is_used_where_the_infill_agrees() {
    let asked = |footer| rewrite(&draw(Slicer::Prusa, 8, footer, |pen| plain(pen, 25.0)), "").1.density.asked;
    assert_eq!(asked("; fill_density = 26%"), 26.0);
    assert_eq!(asked("; fill_density = 20%"), 25.0);
    assert_eq!(asked("; fill_density = 20%\n; fill_pattern = honeycomb"), 20.0);
}

#[test]
fn round_strands_are_measured_by_their_diameter() {
    for every in [1, 2] {
        let gcode = draw(Slicer::Prusa, 12, "", |pen| {
            pen.say(";WIDTH:0.4\n;HEIGHT:0.2");
            pen.walls(plate(), &[]);
            if pen.layer % every == every - 1 {
                pen.say(";WIDTH:0.4\n;HEIGHT:0.5");
                pen.flow = 0.4 * std::f64::consts::FRAC_PI_4 / 0.2;
                pen.hatch(20.0, grown(plate(), -INSET), &[]);
            }
        });
        assert_eq!(rewrite(&gcode, "").1.objects[0].sliced_zones, [20.0], "every {every}");
    }
}

#[test]
fn overriding_zones_is_said() {
    let gcode = draw(Slicer::Prusa, 18, "", |pen| with_zone(pen, 45.0));
    let summary = rewrite(&gcode, &uniform(22)).1;
    assert!(
        summary.warnings[0].contains("overrides the zones drawn in the slicer (20%, 45%)"),
        "{summary:?}"
    );
    assert!(summary.density.asked == 22.0 && (24.0..26.5).contains(&summary.density.sliced), "{summary:?}");
    let summary = rewrite(&gcode, "density = { kind = 'formula', formula = 'sliced + 5' }").1;
    assert!(summary.warnings.is_empty() && summary.to_string().contains("20%, 45% as sliced"), "{summary}");
}

#[test]
fn a_void_stays_empty_under_a_roof_of_straight_lines() {
    for slicer in BOTH {
        let gcode = draw(slicer, 20, "", |pen| match pen.layer {
            4..16 => with_zone(pen, 0.0),
            _ => plain(pen, 20.0),
        });
        let (printed, _) = judged(&gcode, &uniform(30));
        assert_eq!(percent_in(&printed, grown(zone(), -0.5), 4..16), 0.0, "{slicer:?}");
        assert!(percent_in(&printed, zone(), 0..4) > 25.0 && percent_in(&printed, zone(), 17..20) > 25.0);
        let roof: Vec<_> =
            infill_in(&printed, area(25.0, 29.0, 79.0, 51.0)).filter(|it| it.z == 3400).collect();
        assert!(roof.len() > 10 && roof.iter().all(|bead| bead.length() > zone().width()), "{roof:?}");
        assert!(printed.is_joined());
        assert_no_crossings(&printed);
    }
}

#[test]
fn a_void_from_wall_to_wall_stays_empty_on_both_sides_of_a_hole() {
    let (part, band, hole) =
        (area(20.0, 20.0, 84.0, 80.0), area(42.0, 0.0, 62.0, 99.0), area(49.0, 40.0, 55.0, 46.0));
    for percent in [20.0, 30.0, 40.0] {
        let gcode = draw(Slicer::Prusa, 24, "", |pen| {
            pen.hatch(percent, grown(part, -INSET), &[band]);
            pen.walls(part, &[hole]);
        });
        let printed = print(&rewrite(&gcode, "").0);
        for side in [area(45.0, 23.0, 59.0, 35.0), area(45.0, 51.0, 59.0, 77.0)] {
            assert_eq!(percent_in(&printed, side, 0..24), 0.0, "{percent}%, {side:?}");
        }
    }
}

#[test]
fn a_void_that_one_straight_line_bounds_stays_empty() {
    let inside = grown(plate(), -INSET);
    let gcode = draw(Slicer::Prusa, 24, "", |pen| {
        for x in (0..14).map(|line| 22.0 + 2.25 * f64::from(line)) {
            pen.line(Kind::Sparse, &[(x, inside.min().y).into(), (x, inside.max().y).into()]);
        }
        pen.walls(plate(), &[]);
    });
    let (printed, _) = judged(&gcode, "");
    assert_eq!(percent_in(&printed, area(52.0, 20.0, 84.0, 60.0), 0..24), 0.0);
    assert!(percent_in(&printed, area(24.0, 24.0, 48.0, 56.0), 0..24) > 17.0);
}

#[test]
fn a_thin_floor_between_two_voids_is_filled() {
    let gcode = draw(Slicer::Prusa, 30, "", |pen| match pen.layer {
        15..17 => plain(pen, 20.0),
        _ => with_zone(pen, 0.0),
    });
    let (printed, middle) = (judged(&gcode, &uniform(30)).0, grown(zone(), -0.5));
    assert_eq!([0..15, 17..30].map(|layers| percent_in(&printed, middle, layers)), [0.0; 2]);
    assert!(percent_in(&printed, middle, 15..17) > 15.0);
}

#[test]
fn a_void_that_slopes_is_followed_on_every_layer() {
    let void = |layer: usize| grown(zone(), -0.15 * layer as f64);
    let gcode = draw(Slicer::Prusa, 24, "", |pen| {
        pen.hatch(30.0, grown(plate(), -INSET), &[void(pen.layer)]);
        pen.walls(plate(), &[]);
    });
    let (printed, _) = judged(&gcode, &uniform(30));
    for layer in 0..24 {
        let laid_within = |margin| percent_in(&printed, grown(void(layer), margin), layer..layer + 1);
        assert!(laid_within(-0.3) == 0.0 && laid_within(0.8) > 0.0, "layer {layer}");
    }
}

#[test]
fn the_foam_round_a_void_stands_on_the_layer_below() {
    // An outline that jumps about, as the ends of a light pattern's lines do.
    for jump in [0.0, 1.5] {
        let gcode = draw(Slicer::Prusa, 24, "", |pen| {
            pen.hatch(30.0, grown(plate(), -INSET), &[grown(zone(), jump * (pen.layer % 3 / 2) as f64)]);
            pen.walls(plate(), &[]);
        });
        let (printed, _) = judged(&gcode, &uniform(15));
        let layers: Vec<_> = printed.infill_by_layer().into_values().collect();
        let mut in_the_air = 0.0;
        for pair in layers.windows(2) {
            let is_held = |bead: &Bead| {
                pair[0].iter().any(|below| Euclidean.distance(&Point(bead.middle()), &below.line) < 0.3)
            };
            let near = pair[1].iter().filter(|bead| holds(grown(zone(), 3.0), bead.middle()));
            in_the_air += near.filter(|bead| !is_held(bead)).map(|bead| bead.length()).sum::<f64>();
        }
        assert!(in_the_air < 0.002 * printed.length(Kind::Sparse), "{in_the_air} mm with jumps of {jump}");
        assert_eq!(percent_in(&printed, grown(zone(), -0.5), 0..24), 0.0);
        assert_no_crossings(&printed);
    }
}

#[test]
fn a_large_cell_of_adaptive_infill_is_no_void() {
    let inside = grown(plate(), -INSET);
    let gcode = draw(Slicer::Cura, 10, "", |pen| {
        pen.walls(plate(), &[]);
        let mut line = |from: (f64, f64), to: (f64, f64)| pen.line(Kind::Sparse, &[from.into(), to.into()]);
        // A grid of 4 mm, whose lines stop at the cell from 32 to 48 mm.
        let spans = |at: f64, low: f64, high: f64| match at > 32.0 && at < 48.0 {
            true => vec![(low, 32.0), (48.0, high)],
            false => vec![(low, high)],
        };
        for at in (6..21).map(|number| 4.0 * f64::from(number)) {
            spans(at, inside.min().y, inside.max().y).into_iter().for_each(|(a, b)| line((at, a), (at, b)));
            if at < inside.max().y {
                spans(at, inside.min().x, inside.max().x)
                    .into_iter()
                    .for_each(|(a, b)| line((a, at), (b, at)));
            }
        }
    });
    assert!(percent_in(&judged(&gcode, &uniform(22)).0, area(35.0, 35.0, 45.0, 45.0), 0..10) > 15.0);
}

#[test]
fn a_cup_stays_hollow() {
    for side in [14.0, 26.0, 40.0] {
        let cup = area(20.0, 20.0, 20.0 + side, 20.0 + side);
        let gcode = draw(Slicer::Prusa, 36, "", |pen| {
            pen.walls(cup, &[]);
            if pen.layer < 10 {
                pen.hatch(20.0, grown(cup, -INSET), &[]);
            }
        });
        assert_eq!(judged(&gcode, &uniform(22)).0.infill_by_layer().len(), 10, "{side} mm");
    }
}

#[test]
fn a_void_flares_with_the_walls_round_it() {
    let gcode = draw(Slicer::Prusa, 24, "", |pen| match pen.layer {
        0..10 => plain(pen, 20.0),
        layer => pen.walls(grown(plate(), 0.4 * (layer - 10) as f64), &[]),
    });
    let (printed, _) = judged(&gcode, &uniform(30));
    assert!(percent_in(&printed, plate(), 0..10) > 25.0);
    assert_eq!(percent_in(&printed, grown(plate(), 8.0), 10..24), 0.0);
}

#[test]
fn a_solid_zone_stays_as_sliced_with_the_foam_against_it() {
    for (slicer, percent) in [(Slicer::Prusa, 100.0), (Slicer::Cura, 100.0), (Slicer::Cura, 80.0)] {
        let gcode = draw(slicer, 6, "", |pen| with_zone(pen, percent));
        let (printed, summary) = judged(&gcode, &uniform(22));
        let (inner, was) = (grown(zone(), -0.5), print(&gcode));
        assert!(infill_in(&printed, inner).map(|it| it.line).eq(infill_in(&was, inner).map(|it| it.line)));
        let beside = |printed| percent_in(printed, grown(zone(), 0.45), 0..6);
        assert!(beside(&printed) > beside(&was) + 0.5, "{slicer:?} {percent}%");
        assert!(summary.to_string().contains("denser than foam"), "{summary}");
    }
}

#[test]
fn a_print_that_is_dense_throughout_changes_only_on_request() {
    let gcode = draw(Slicer::Cura, 4, "", |pen| plain(pen, 100.0));
    let (result, summary) = rewrite(&gcode, "");
    assert!(result == gcode && summary.warnings[0].contains("denser than foam"), "{summary:?}");
    assert_eq!(rewrite(&gcode, &uniform(22)).1.layers_rewritten, 4);
}

#[test]
fn a_zone_keeps_its_tool() {
    let gcode = draw(Slicer::Prusa, 6, "", |pen| {
        pen.say("T0");
        with_zone(pen, 0.0);
        pen.say("T1");
        pen.hatch(20.0, zone(), &[]);
    });
    let (printed, summary) = judged(&gcode, &uniform(22));
    let is_second = |bead: &&crate::printer::Bead| bead.setup["T"] == "T1";
    let second = printed.of(Kind::Sparse).filter(is_second).count();
    assert_eq!(infill_in(&printed, grown(zone(), 0.5)).filter(is_second).count(), second);
    assert!(infill_in(&printed, grown(zone(), -0.5)).all(|bead| is_second(&bead)));
    assert!(second > 100 && summary.old_infill_kept_mm == 0.0 && summary.to_string().contains("tools"));
    assert_no_crossings(&printed);
}

#[test]
fn a_profile_that_names_a_modifier_still_runs_and_is_told_so() {
    let gcode = draw(Slicer::Cura, 8, "", |pen| with_zone(pen, 45.0));
    let (_, summary) =
        rewrite(&gcode, "[[object]]\nname = 'modifier'\ndensity = { kind = 'uniform', value = 30 }");
    assert!(summary.layers_rewritten == 8 && summary.warnings[0].contains("is a modifier"), "{summary:?}");
}
