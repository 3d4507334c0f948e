//! A signalised grid whose left turns go in gaps. Such a turn looks free until a few more drivers
//! take it, and then its queue blocks the streets behind.

use wardrop_benches::GridCity;
use wardrop_kit::Traffic;

#[test]
fn drivers_who_leave_the_first_paths_do_not_jam_a_busy_grid() {
    let mut model = GridCity { trips: 48_000.0, ..GridCity::with_links(600) }.model();
    model.settings.assignment.max_iterations = 3;
    let iterations = Traffic::assign(model).outcome.iterations;
    assert_eq!(iterations.len(), 3);
    for later in &iterations[1..] {
        assert!(later.gaps.vehicle < iterations[0].gaps.vehicle, "{later:?}");
        assert_eq!((later.interventions, later.unfinished), (0, 0));
    }
}
