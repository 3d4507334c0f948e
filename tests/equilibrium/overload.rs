//! DTALite's copy of Chicago gives every road 60 mph, so its narrow ones draw several times their
//! capacity, and their queues block the freeways.

use wardrop_kit::{Folder, Traffic};

/// Each vehicle stands for so many, which gives the same queues for a fraction of the work.
const PLATOON: f64 = 10.0;

#[test]
fn an_overloaded_region_ends_under_its_first_gap() {
    let Some(folder) = Folder::dtalite("chicago-sketch") else { return };
    let mut model = folder.model();
    let capacities = model.network.links.iter_mut().flat_map(|link| &mut link.capacity);
    capacities.for_each(|capacity| *capacity /= PLATOON);
    let settings = &mut model.settings;
    settings.demand.scale /= PLATOON;
    settings.classes[0].length *= PLATOON;
    settings.classes[0].reaction_time *= PLATOON;
    settings.assignment.max_iterations = 12;

    let outcome = Traffic::assign(model).outcome;
    let gaps: Vec<f64> = outcome.iterations.iter().map(|it| it.gaps.vehicle).collect();
    assert!(outcome.last().gaps.vehicle < gaps[0], "{gaps:?}");
    assert_eq!((outcome.last().interventions, outcome.last().unfinished), (0, 0));
}
