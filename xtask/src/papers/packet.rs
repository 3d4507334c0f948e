//! Alnajajreh's corridor under both speed laws (section 4.4).

use anyhow::Result;

use super::loaded::{Loaded, example, greatest};
use super::manual::{FLOW_MODELS, row};
use crate::common::markdown::{replace_block, table};

/// A link counts as creeping when it is crossed at no more than this, in km/h.
const CREEPING: f64 = 10.5;

pub fn measure() -> Result<()> {
    let mut rows = Vec::new();
    for (name, setting, thesis) in [
        ("Greenshields", "flow_model.speed_law=greenshields", Some(["87", "103", "504"])),
        ("Triangular", "flow_model.speed_law=triangular", Some(["164", "179", "251"])),
        ("Event loader", "loading.model=event", None),
    ] {
        let loaded = Loaded::new(example("packet-corridor", &[setting])?)?;
        let speeds = |link: &'static str| {
            let length = loaded.model.network.links.iter().find(|it| it.id == link);
            let length = length.map_or(0.0, |link| link.length);
            let crossings = loaded.crossings(link).into_iter();
            crossings.map(move |it| (it.enter, 3.6 * length / (it.exit - it.enter)))
        };
        let creeps = |link| match speeds(link).find(|&(_, speed)| speed <= CREEPING) {
            Some((time, _)) => format!("{:.0}", time / 60.0),
            None => "never".into(),
        };
        let lowest = |link| format!("{:.0}", speeds(link).map(|it| it.1).fold(f64::MAX, f64::min));
        let empty = greatest(loaded.crossings("2").iter().map(|it| it.exit)) / 60.0;
        let ours = [creeps("2"), creeps("1"), format!("{empty:.0}"), lowest("2"), lowest("3")];
        if let Some(figures) = thesis {
            let figures = figures.into_iter().chain(["10", "not given"]).map(String::from);
            rows.push(row(&format!("{name}, thesis"), figures));
        }
        rows.push(row(&format!("{name}, wardrop"), ours));
    }
    let header = "Model | Link 2 creeps from minute | Link 1 creeps from minute \
                  | Link 2 is empty at minute | Lowest km/h on link 2 | On link 3";
    replace_block(FLOW_MODELS, "packet", &table(header, rows))
}
