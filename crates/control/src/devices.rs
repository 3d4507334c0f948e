//! What there is to control, and when: from `[control]`, or else from the network and its traffic.

use wardrop_costs::Outcome;
use wardrop_network::conditions::named_links;
use wardrop_network::{Intervals, Link, LinkId, Model, ModelError, PathId, Time};

/// More rates and limits than this are beyond a search of this kind.
const MAX_VALUES: usize = 5_000;

pub struct Devices {
    pub meters: Vec<LinkId>,
    pub signs: Vec<LinkId>,
    /// The roads of the path with the most vehicle-kilometres, in driving order.
    pub mainline: Vec<LinkId>,
    pub steps: Intervals,
    /// Where the last step is cut off.
    end: Time,
}

impl Devices {
    pub fn new(model: &Model, base: &Outcome) -> Result<Devices, ModelError> {
        let Model { settings, network, .. } = model;
        let (control, vehicles) = (&settings.control, &base.vehicles.all);
        let (Some(first), Some(last)) = (vehicles.first(), vehicles.last()) else {
            return Err(ModelError(
                "no vehicle drives, so there is nothing to control: \
                                   give the scenario some demand"
                    .into(),
            ));
        };
        let named = named_links(settings, network)?;
        let listed = |ids: &Vec<String>| {
            let mut links = Vec::new();
            for link in ids.iter().map(|id| named[id.as_str()]) {
                if !links.contains(&link) {
                    links.push(link);
                }
            }
            links
        };
        let mainline = mainline(model, base);
        let meters = control.meters.as_ref().map(listed);
        let meters = meters.unwrap_or_else(|| on_ramps(model, base, &mainline));
        let mut signs = control.signs.as_ref().map_or(mainline.clone(), listed);
        signs.retain(|&link| {
            let speed = network.links[link].free_speed * 3.6;
            speed.is_finite() && speed > control.min_speed
        });
        if meters.is_empty() && signs.is_empty() {
            return Err(ModelError(
                "there is no ramp to meter and no speed to lower: list links in \
                                   control.meters or control.signs, or lower control.min_speed"
                    .into(),
            ));
        }

        let width = Time::from_seconds(control.step);
        let departures = Intervals::covering(first.departure, last.departure, width);
        let start = control.start.map_or(departures.start, Time::from_seconds);
        let end = control.end.map_or(departures.bounds(departures.count).0, Time::from_seconds);
        let count = (end - start).0.div_ceil(width.0) as usize;
        let values = count * (meters.len() + signs.len());
        if !(1..=MAX_VALUES).contains(&values) {
            return Err(ModelError(format!(
                "the plan from {start:?} to {end:?} would have {values} rates and limits, and the \
                 search takes 1 to {MAX_VALUES}: check control.start, control.end and control.step"
            )));
        }
        Ok(Devices { meters, signs, mainline, steps: Intervals { start, width, count }, end })
    }

    /// A step's start and end, in seconds.
    pub fn bounds(&self, step: usize) -> (f64, f64) {
        let (start, end) = self.steps.bounds(step);
        (start.seconds(), end.min(self.end).seconds())
    }

    pub fn period(&self) -> (f64, f64) {
        (self.steps.start.seconds(), self.end.seconds())
    }
}

fn mainline(model: &Model, base: &Outcome) -> Vec<LinkId> {
    let (links, itineraries) = (&model.network.links, &base.itineraries);
    let mut volumes = vec![0.0; itineraries.paths.len()];
    itineraries.chosen.iter().for_each(|&path| volumes[path] += 1.0);
    let roads = |path: PathId| {
        base.graph.links_of(itineraries.paths.get(path)).filter(|&link| !links[link].is_connector())
    };
    let driven =
        |&path: &PathId| volumes[path] * roads(path).map(|it| links[it].length).sum::<f64>();
    let busiest = PathId::all(volumes.len()).max_by(|a, b| driven(a).total_cmp(&driven(b)));
    busiest.into_iter().flat_map(roads).collect()
}

/// The roads that join the mainline on its way and are used.
fn on_ramps(model: &Model, base: &Outcome, mainline: &[LinkId]) -> Vec<LinkId> {
    let mut used = vec![false; base.graph.turns.len()];
    let paths = base.vehicles.ids().map(|id| base.itineraries.path_of(id));
    paths.flatten().for_each(|&turn| used[turn] = true);
    let joining = mainline.iter().skip(1).flat_map(|&link| base.graph.turns_into(link));
    let feeders = joining.filter(|&&turn| used[turn]).map(|&turn| base.graph.turns[turn].from);
    let is_road = |link: &Link| !link.is_connector();
    feeders
        .filter(|&link| !mainline.contains(&link) && is_road(&model.network.links[link]))
        .collect()
}
