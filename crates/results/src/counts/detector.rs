//! What is counted, and who passes it.

use std::sync::Arc;

use wardrop_costs::Outcome;
use wardrop_network::{ClassId, LinkId, Model, Time, Traversal, VehicleId};

use wardrop_tables::fault::quoted;
use wardrop_tables::input::join_list;
use wardrop_tables::output::Table;

/// A link, a turn, or several that add up.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Detector {
    /// The first, if there are several.
    pub link: LinkId,
    /// `None` counts the whole link.
    pub next: Option<LinkId>,
    /// `None` counts all classes.
    pub class: Option<ClassId>,
    pub sum: Option<Arc<LinkSum>>,
}

/// Links that are counted together, such as the two ways of a road or a screenline.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct LinkSum {
    links: Vec<LinkId>,
    /// Their ids, parted by `;`.
    name: String,
}

impl Detector {
    pub const COLUMNS: [&str; 3] = ["link_id", "next_link_id", "class"];

    pub fn on(link: LinkId) -> Detector {
        Detector { link, next: None, class: None, sum: None }
    }

    /// A vehicle counts once on each of the links that it enters. `None` if there is no link.
    pub fn on_all(mut links: Vec<LinkId>, model: &Model) -> Option<Detector> {
        links.sort_unstable();
        let first = Detector::on(*links.first()?);
        let name = join_list(links.iter().map(|&link| &model.network.links[link].id));
        let sum = (links.len() > 1).then(|| Arc::new(LinkSum { links, name }));
        Some(Detector { sum, ..first })
    }

    pub fn links(&self) -> &[LinkId] {
        self.sum.as_ref().map_or(std::slice::from_ref(&self.link), |sum| &sum.links)
    }

    /// Fills [`Detector::COLUMNS`].
    pub fn write<'t>(&self, model: &Model, table: &'t mut Table) -> &'t mut Table {
        self.names(model).into_iter().fold(table, Table::text)
    }

    /// The text of [`Detector::COLUMNS`].
    pub fn names<'s>(&'s self, model: &'s Model) -> [&'s str; 3] {
        let link = |link: LinkId| model.network.links[link].id.as_str();
        let class = self.class.map_or("", |class| &model.settings.classes[class].name);
        let links = self.sum.as_ref().map_or(link(self.link), |sum| &sum.name);
        [links, self.next.map_or("", link), class]
    }

    pub(super) fn describe(&self, model: &Model) -> String {
        let [link, next, class] = self.names(model).map(quoted);
        let class = self.class.map_or(String::new(), |_| format!(" (class {class})"));
        let noun = if self.sum.is_some() { "links" } else { "link" };
        match self.next {
            Some(_) => format!("the turn from {noun} {link} to {next}{class}"),
            None => format!("{noun} {link}{class}"),
        }
    }
}

/// One vehicle at one detector.
#[derive(Clone, Copy, Debug)]
pub struct Passage {
    /// A position in the list of detectors.
    pub detector: usize,
    pub vehicle: VehicleId,
    pub time: Time,
    pub traversal: Traversal,
}

/// Visits every passage of a loading, vehicle by vehicle.
pub fn each_passage(detectors: &[Detector], outcome: &Outcome, mut visit: impl FnMut(Passage)) {
    let mut on_link = vec![Vec::new(); outcome.graph.link_count()];
    for (position, detector) in detectors.iter().enumerate() {
        detector.links().iter().for_each(|&link| on_link[link].push(position));
    }
    for (vehicle, facts) in outcome.vehicles.ids().zip(&outcome.vehicles.all) {
        for traversal in outcome.loading.trajectories.of(vehicle, &outcome.itineraries) {
            let turn = &outcome.graph.turns[traversal.turn];
            for &detector in &on_link[turn.from] {
                let Detector { next, class, .. } = detectors[detector];
                let time = match next {
                    None => Some(traversal.enter),
                    Some(_) => traversal.exit.filter(|_| turn.to == next),
                };
                if let Some(time) = time.filter(|_| class.is_none_or(|own| own == facts.class)) {
                    visit(Passage { detector, vehicle, time, traversal });
                }
            }
        }
    }
}
