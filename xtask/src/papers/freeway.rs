//! Aljuaydi's freeway with and without its lane closure (section 4.2.2).

use anyhow::Result;
use wardrop_network::Model;

use super::loaded::{Loaded, example, greatest, most_at_once};
use super::manual::{FLOW_MODELS, row};
use crate::common::markdown::{replace_block, table, whole};

const RAMPS: [&str; 3] = ["on-leach-west", "on-leach-east", "on-cranford"];

/// As in the thesis: no capacity drop, and in the plain model 90 km/h and 2,000 an hour and lane.
fn as_in_thesis(stochastic: bool, scale: f64) -> Result<Model> {
    let scale = format!("demand.scale={scale}");
    let flow_model =
        if stochastic { "loading.model=stochastic-cell" } else { "flow_model.time_step=4" };
    let mut model = example("freeway", &["capacity_drop.share=0", &scale, flow_model])?;
    let links = model.network.links.iter_mut();
    for link in links.filter(|link| !stochastic && link.facility_type == "freeway") {
        (link.free_speed, link.capacity) = (25.0, Some(2_000.0));
    }
    Ok(model)
}

fn figures(stochastic: bool) -> Result<[String; 5]> {
    let mut open = as_in_thesis(stochastic, 1.5)?;
    open.settings.incidents.clear();
    let highest = Loaded::new(open)?.peak_outflow("11", 900.0);
    let [own, heavy] = [1.0, 1.5].map(|scale| Loaded::new(as_in_thesis(stochastic, scale)?));
    let (own, heavy) = (own?, heavy?);
    let closed = 8.5 * 3_600.0..9.5 * 3_600.0;
    let passed = heavy.crossings("10").iter().filter(|it| closed.contains(&it.exit)).count();
    let entrance = |loaded: &Loaded| {
        most_at_once(loaded.crossings("1").iter().map(|it| (it.departure, it.enter)))
    };
    let ramp = |link| {
        most_at_once(
            own.crossings(link).iter().map(|it| (it.departure + it.turn.free_time, it.exit)),
        )
    };
    Ok([highest, passed as f64, entrance(&own), entrance(&heavy), greatest(RAMPS.map(ramp))]
        .map(whole))
}

pub fn measure() -> Result<()> {
    let (plain, stochastic) = (figures(false)?, figures(true)?);
    let thesis = [
        ("Highest flow with all lanes open, vehicles an hour", "6,000", "6,168"),
        ("Flow past the closure", "4,000, by its equation 4.28", "not given"),
        ("Longest queue at the entrance, vehicles", "under 6,000", "over 6,000"),
        ("The same with 1.5 times our demand", "", ""),
        ("Longest queue on a ramp", "far below the entrance's", "far below the entrance's"),
    ];
    let rows = thesis.into_iter().zip(plain.into_iter().zip(stochastic));
    let rows =
        rows.map(|(given, ours)| row(given.0, [given.1.into(), ours.0, given.2.into(), ours.1]));
    let header = "Figure | Thesis, plain | `cell` | Thesis, stochastic | `stochastic-cell`";
    replace_block(FLOW_MODELS, "freeway", &table(header, rows))
}
