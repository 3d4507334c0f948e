//! Demand becomes the right travellers: unbiased, right to one vehicle in every total, and the same
//! after a small edit.

use std::collections::{BTreeMap, BTreeSet};

use wardrop_kit::assert_close;
use wardrop_network::keyed::Key;
use wardrop_network::settings::Class;
use wardrop_network::sketch::Sketch;
use wardrop_network::{ClassId, DemandCell, Graph, Model, Source, Time, Vehicle, Vehicles};

const QUARTER: f64 = 900.0;

/// Zones around a hub, at default settings, with a volume by origin, destination, class and quarter.
fn town(zones: u64, volume: impl Fn([u64; 4]) -> f64) -> Model {
    let mut sketch = Sketch::default();
    let name = |zone: u64| format!("zone {zone}");
    for zone in 0..zones {
        sketch.link(&format!("from {zone}"), &name(zone), "hub", 100.0);
        sketch.link(&format!("to {zone}"), "hub", &name(zone), 100.0);
    }
    for (origin, destination) in (0..zones * zones).map(|pair| (pair / zones, pair % zones)) {
        for (class, quarter) in (0..8).map(|n| (n / 4, n % 4)).filter(|_| origin != destination) {
            let (start, volume) =
                (quarter as f64 * QUARTER, volume([origin, destination, class, quarter]));
            sketch.demand(&name(origin), &name(destination), volume, start, start + QUARTER);
            sketch.model.demand.cells.last_mut().unwrap().class = ClassId(class as u32);
        }
    }
    let mut model = sketch.model;
    model.settings = Default::default();
    model.settings.classes = ["car", "truck"].map(Class::named).into();
    model.settings.classes[1].length_sd = 2.0;
    model
}

/// Every origin has the same rows, which lines up the errors of a carried remainder.
fn patterned([_, _, class, quarter]: [u64; 4]) -> f64 {
    [4.7, 0.3][class as usize] * [0.1, 0.3, 0.4, 0.2][quarter as usize]
}

fn irregular(cell: [u64; 4]) -> f64 {
    6.0 * cell.into_iter().fold(Key::new(9), Key::with).uniform().powi(3)
}

fn travellers(model: &Model) -> Vec<Vehicle> {
    Vehicles::generate(model, &Graph::new(model).unwrap()).unwrap().all
}

fn cell_of(cell: &DemandCell) -> [u32; 4] {
    [cell.class.0, cell.origin.0, cell.destination.0, (cell.start / QUARTER) as u32]
}

/// By the first `depth` of class, origin, destination and quarter: vehicles less volume.
fn errors(model: &Model, depth: usize) -> BTreeMap<Vec<u32>, f64> {
    let mut errors = BTreeMap::new();
    for cell in &model.demand.cells {
        *errors.entry(cell_of(cell)[..depth].to_vec()).or_default() -= cell.volume;
    }
    for Vehicle { class, origin, destination, departure, .. } in travellers(model) {
        let cell = [class.0, origin.0, destination.0, (departure.seconds() / QUARTER) as u32];
        *errors.get_mut(&cell[..depth]).unwrap() += 1.0;
    }
    errors
}

#[test]
fn the_whole_each_class_each_origin_each_pair_and_each_cell_are_right_to_one_vehicle() {
    for mut model in [town(9, patterned), town(9, irregular)] {
        for (seed, depth) in (0..100).map(|n| (n / 5, n as usize % 5)) {
            model.settings.seed = seed;
            for (node, error) in errors(&model, depth) {
                assert!(error.abs() < 1.0 + 1e-9, "{node:?} is off by {error} under seed {seed}");
            }
        }
    }
}

#[test]
fn over_seeds_the_mean_of_each_cell_is_its_volume() {
    const SEEDS: u64 = 1_000;
    for mut model in [town(4, patterned), town(4, irregular)] {
        let mut sums: BTreeMap<Vec<u32>, f64> = BTreeMap::new();
        for seed in 0..SEEDS {
            model.settings.seed = seed;
            for (cell, error) in errors(&model, 4) {
                *sums.entry(cell).or_default() += error;
            }
        }
        for cell in &model.demand.cells {
            // Rounding up is binomial: four deviations, and one vehicle for the rarest.
            let chance = cell.volume.fract();
            let deviation = (SEEDS as f64 * chance * (1.0 - chance)).sqrt();
            assert_close!(sums[&cell_of(cell)[..]], 0.0, 4.0 * deviation + 1.0);
        }
    }
}

/// All that a traveller is, in the user's names.
fn described(model: &Model) -> BTreeSet<(u64, Time, [&str; 3], u32)> {
    let zone = |zone| &*model.network.zones[wardrop_network::ZoneId::index(zone)].id;
    let describe = |v: &Vehicle| {
        let names = [zone(v.origin), zone(v.destination), &*model.settings.classes[v.class].name];
        (v.number, v.departure, names, v.length.to_bits())
    };
    travellers(model).iter().map(describe).collect()
}

#[test]
fn half_a_trip_more_changes_under_a_hundredth_of_ten_thousand_travellers() {
    for model in [town(46, patterned), town(30, irregular)] {
        let before = described(&model);
        assert!(before.len() >= 10_000);
        for edit in 0..10 {
            let mut edited = model.clone();
            let cells = &mut edited.demand.cells;
            let at = Key::new(edit).0 as usize % cells.len();
            cells[at].volume += 0.5;
            let changed = described(&edited).symmetric_difference(&before).count();
            assert!(changed < 100, "{changed} travellers changed");
        }
    }
}

#[test]
fn a_new_zone_leaves_nearly_all_other_travellers_as_they_were() {
    // The new zone sends 0.7 trips to one other.
    let with_new = |cell: [u64; 4]| match cell {
        [30, 3, 0, 0] => 0.7,
        [30, ..] | [_, 30, ..] => 0.0,
        _ => irregular(cell),
    };
    let (before, after) = (town(30, irregular), town(31, with_new));
    assert!(described(&after).symmetric_difference(&described(&before)).count() < 100);
}

#[test]
fn the_order_of_rows_and_classes_and_the_splitting_of_a_row_decide_nothing() {
    let model = town(6, irregular);
    let mut shuffled = model.clone();
    shuffled.settings.classes.reverse();
    let halve = |cell: &DemandCell| {
        [DemandCell { class: ClassId(1 - cell.class.0), volume: cell.volume / 2.0, ..*cell }; 2]
    };
    shuffled.demand.cells = model.demand.cells.iter().rev().flat_map(halve).collect();
    assert_eq!(described(&shuffled), described(&model));
}

#[test]
fn by_default_headways_are_exponential() {
    // Of the gaps in a Poisson stream, a share 1/e is longer than the mean.
    let all = travellers(&town(2, |cell| if cell == [0, 1, 0, 0] { 9_000.0 } else { 0.0 }));
    let is_long = |pair: &&[Vehicle]| (pair[1].departure - pair[0].departure).seconds() > 0.1;
    assert_close!(all.windows(2).filter(is_long).count(), 9_000.0 / 1f64.exp(), 150);
}

#[test]
fn the_scale_reaches_listed_vehicles_and_keeps_their_profile() {
    let mut sketch = Sketch::default();
    sketch.link("road", "a", "b", 1_000.0);
    (0..100).for_each(|number| _ = sketch.trip(600.0 + 1.2 * f64::from(number), &["road"]));
    for (scale, listed, copies) in [(0.3, 30, 0), (1.0, 100, 0), (2.0, 100, 100), (2.5, 100, 150)] {
        sketch.model.settings.demand.scale = scale;
        let all = travellers(&sketch.model);
        let count = |is: fn(&Source) -> bool| all.iter().filter(|v| is(&v.source)).count();
        assert_eq!(count(|source| matches!(source, Source::Listed(_))), listed);
        assert_eq!(count(|source| matches!(source, Source::CopyOf(_))), copies);
        assert!(all.iter().all(|vehicle| (600.0..720.0).contains(&vehicle.departure.seconds())));
        assert_eq!(all.iter().map(|v| v.number).collect::<BTreeSet<_>>().len(), all.len());
    }
}

#[test]
fn no_vehicle_gets_a_number_that_the_user_gave_to_another() {
    // As when rows of trips.csv are listed beside the matrix that made them.
    let mut sketch = Sketch::default();
    sketch.link("road", "a", "b", 1_000.0);
    sketch.demand("a", "b", 1.0, 0.0, QUARTER);
    let taken = travellers(&sketch.model)[0].number;
    sketch.trip(0.0, &["road"]).id = taken.to_string();
    let both = travellers(&sketch.model);
    assert!(both.len() == 2 && both.iter().all(|vehicle| vehicle.number != taken));
}
