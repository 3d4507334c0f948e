//! The three hot paths: `cargo bench -p wardrop-benches [agenda|loading|search]`.

use std::ops::ControlFlow;
use std::sync::LazyLock;

use criterion::{BenchmarkId, Criterion, Throughput, criterion_group, criterion_main};
use wardrop::Assignment;
use wardrop_benches::{Churn, GridCity};
use wardrop_costs::{CostModel, Loading, Outcome, load_day};
use wardrop_loader::EventLoader;
use wardrop_network::Model;
use wardrop_paths::Router;

/// A few iterations in, so that routes and queues are those of most of a run.
static CITY: LazyLock<(Model, Outcome)> = LazyLock::new(|| {
    let mut model = GridCity::with_links(2_000).model();
    model.settings.assignment.max_iterations = 5;
    let assignment = Assignment::new(&model).expect("the grid is sound");
    let outcome = assignment.run(|_| ControlFlow::Continue(()));
    (model, outcome)
});

fn agenda(criterion: &mut Criterion) {
    const EVENTS: usize = 1_000_000;
    let mut group = criterion.benchmark_group("agenda");
    group.throughput(Throughput::Elements(EVENTS as u64));
    for pending in [Churn::CITY, 100 * Churn::CITY] {
        let mut churn = Churn::new(pending);
        let name = BenchmarkId::new("pending", pending);
        group.bench_function(name, |bencher| bencher.iter(|| churn.run(EVENTS)));
    }
}

fn loading(criterion: &mut Criterion) {
    let (model, Outcome { graph, vehicles, itineraries, loading, .. }) = &*CITY;
    let mut loader = EventLoader::new(model, graph).expect("it was loaded before");
    let mut next = Loading::default();
    let mut group = criterion.benchmark_group("loading");
    group.throughput(Throughput::Elements(loading.trajectories.traversals()));
    group.bench_function("grid", |bencher| {
        bencher.iter(|| load_day(&mut loader, model, vehicles, itineraries, &mut next))
    });
}

fn search(criterion: &mut Criterion) {
    let (model, Outcome { graph, vehicles, itineraries, loading, .. }) = &*CITY;
    let costs = CostModel::new(model, graph);
    let router = Router::new(model, &costs, vehicles);
    let mut group = criterion.benchmark_group("search");
    group.throughput(Throughput::Elements(vehicles.len() as u64));
    let search = || router.best_paths(vehicles, itineraries, &loading.turn_times);
    group.bench_function("grid", |bencher| bencher.iter(search));
}

criterion_group! {
    name = engine;
    config = Criterion::default().sample_size(10);
    targets = agenda, loading, search
}
criterion_main!(engine);
