//! How dense the old infill was through each object: the zones that were drawn in the slicer.
//!
//! 1. [`courses`] lists the old lines that stand on each layer.
//! 2. [`sightings`] looks for gaps among them, and [`voids`] keeps those that were left empty on purpose.
//! 3. [`slabs`] measures the rest, about a millimetre of height at a time.
//! 4. [`kinds`] sorts the old runs into kinds of like density, with the help of [`lattices`]. No run crosses from one
//!    zone into another.
//! 5. [`map`] gives each kind its place and its density, and merges those that the measurement cannot tell apart.
//! 6. [`typed`] turns those densities into the figures that were probably typed.
//! 7. [`carve`] takes the voids out of the regions.
//!
//! Lightning, adaptive and gradual infill vary of their own accord. They get one density, and no voids.

mod carry;
mod carve;
mod courses;
mod kinds;
mod lattices;
mod map;
mod pitch;
mod sightings;
mod slabs;
mod typed;
mod voids;

use rayon::prelude::*;

use super::{Region, Sparse};
use crate::gcode::Key;
use crate::print::{ObjectId, PerObject, Print};
use courses::Courses;
use kinds::Kinds;
use map::ZoneMap;
use sightings::Search;
use slabs::Slabs;
use voids::Voids;

/// One object's density as it was sliced.
pub struct SlicedDensity {
    /// Each zone's percentage. There is at least one, and voids are not among them.
    pub percents: Vec<f64>,
    pub has_voids: bool,
    /// In points: how far the first zone may be out. Infinite if the infill could not be measured.
    doubt: f64,
    /// `None` if it is the same everywhere.
    map: Option<ZoneMap>,
}

impl SlicedDensity {
    /// Whether two objects were clearly given settings of their own.
    pub fn differs_from(&self, other: &Self) -> bool {
        let is_level = self.percents.len() == 1 && other.percents.len() == 1;
        let lighter = self.percents[0].min(other.percents[0]);
        let error = typed::worst_error(self.doubt.max(other.doubt), lighter);
        is_level && (self.percents[0] - other.percents[0]).abs() > map::LEAST_STEP + error
    }

    /// The percentage of the zone that holds a place on the bed, or of the nearest one.
    pub fn percent_at(&self, at: [f64; 3]) -> f64 {
        self.percents[self.map.as_ref().map_or(0, |map| map.zone_at(at))]
    }
}

/// Measures each object that has regions, and takes its voids out of them.
pub fn follow(
    print: &Print,
    sparse: &PerObject<Option<Sparse>>,
    regions: &mut Vec<Region>,
) -> PerObject<Option<SlicedDensity>> {
    let mut by_object: PerObject<Vec<Region>> = print.objects.iter().map(|_| Vec::new()).collect();
    for region in regions.drain(..) {
        by_object[region.object].push(region);
    }
    let of_object = |(object, regions): (usize, &mut Vec<Region>)| {
        let old = sparse[ObjectId::new(object)].as_ref().filter(|_| !regions.is_empty())?;
        let courses = Courses::new(print, regions, old.line_width);
        let (density, mut voids) = measure(print, &courses);
        voids.steady(&courses);
        carve::carve(&voids, regions);
        Some(density)
    };
    let densities: Vec<_> = by_object.raw.par_iter_mut().enumerate().map(of_object).collect();
    regions.extend(by_object.into_iter().flatten());
    regions.sort_by_key(|region| region.layer);
    PerObject::from_vec(densities)
}

fn measure(print: &Print, courses: &Courses) -> (SlicedDensity, Voids) {
    let stated = print.settings.positive(Key::InfillPercent, 0);
    let by_label = kinds::by_label(print, courses);
    let measured = if is_said_to_vary(print) {
        // Labels still show where zones were drawn.
        by_label
            .and_then(|kinds| zones(print, courses, Some(&kinds), &Voids::default()))
            .map(|it| (it.0, Voids::default()))
    } else {
        zones_and_voids(print, courses, by_label.as_ref(), &Search::new(courses, stated))
    };
    measured.unwrap_or_else(|| {
        let percents = vec![stated.unwrap_or_else(|| courses.mean_percent())];
        (SlicedDensity { percents, has_voids: false, doubt: f64::INFINITY, map: None }, Voids::default())
    })
}

fn zones_and_voids(
    print: &Print,
    courses: &Courses,
    by_label: Option<&Kinds>,
    search: &Search,
) -> Option<(SlicedDensity, Voids)> {
    // A light zone shows only while its cells are not taken for voids, so each gap is also measured like any other
    // place. For an upright one, a sample of its height will do.
    let (mut sightings, mut sloping) = search.sightings();
    let mut voids = Voids::new(courses, search.sections(&sightings));
    let (mut measured, unmasked) = rayon::join(
        || zones(print, courses, by_label, &voids),
        || zones(print, &search.sample_of(&sightings)?, by_label, &Voids::default()),
    );
    if unmasked.is_some_and(|(density, _)| search.drop_cells(&mut sightings, &density)) {
        voids = Voids::new(courses, search.sections(&sightings));
        measured = zones(print, courses, by_label, &voids);
    }
    let (mut density, mut is_even) = measured?;
    search.drop_cells(&mut sloping, &density);
    if !sloping.is_empty() {
        sightings.append(&mut sloping);
        let masked = std::mem::replace(&mut voids, Voids::new(courses, search.sections(&sightings)));
        if voids.count() != masked.count() {
            (density, is_even) = zones(print, courses, by_label, &voids)?;
        }
    }
    if !is_even {
        return by_label.map(|_| (density, Voids::default()));
    }
    Some((SlicedDensity { has_voids: voids.count() > 0, ..density }, voids))
}

/// The zones outside the voids, and whether the infill keeps to their levels. `None` if it is too narrow to measure.
fn zones(
    print: &Print,
    courses: &Courses,
    by_label: Option<&Kinds>,
    voids: &Voids,
) -> Option<(SlicedDensity, bool)> {
    let slabs = Slabs::measure(courses, voids);
    let by_density = if by_label.is_none() { kinds::by_density(print, courses, &slabs) } else { None };
    let zoning = map::draw(courses, &slabs, by_label.or(by_density.as_ref()))?;
    let typed = typed::percents(&zoning.levels, &print.settings, courses.is_combined);
    // Zones that measured differently may turn out to have had one setting.
    let mut percents = typed.clone();
    percents.sort_by(f64::total_cmp);
    percents.dedup();
    let mut map = zoning.map.filter(|_| percents.len() > 1);
    if let Some(map) = &mut map {
        map.renumber(
            &typed.iter().map(|&own| percents.partition_point(|&it| it < own) as u8).collect::<Vec<_>>(),
        );
    }
    Some((SlicedDensity { percents, has_voids: false, doubt: zoning.levels[0].doubt, map }, zoning.is_even))
}

/// Whether the file's settings have the slicer vary the infill unasked.
fn is_said_to_vary(Print { settings, .. }: &Print) -> bool {
    const PATTERNS: [&str; 5] = ["lightning", "adaptivecubic", "supportcubic", "cubicsubdiv", "lockedzag"];
    const SWITCHES: [Key; 3] =
        [Key::GradualInfillSteps, Key::InfillOnlyWhereNeeded, Key::DenseInfillUnderSkin];
    settings
        .infill_pattern
        .as_deref()
        .is_some_and(|pattern| pattern.split(',').any(|it| PATTERNS.contains(&it)))
        || SWITCHES.iter().any(|&key| settings.positive(key, 0).is_some())
}
