//! When the vehicles of a flow leave.

use wardrop_network::keyed::Key;
use wardrop_tables::fault::{Fault, quoted};
use wardrop_tables::limits;

use super::config::Config;
use crate::items::Item;

/// SUMO ends a flow after a day unless told otherwise.
const DAY: f64 = 86_400.0;

/// `interval` is the element around the flow, if any. There are at most `room` departures.
pub fn of_flow(
    flow: &Item,
    interval: Option<&Item>,
    config: &Config,
    room: usize,
) -> Result<Vec<f64>, Fault> {
    let time = |name: &str| {
        flow.time(name).transpose().or_else(|| interval?.time(name).transpose()).transpose()
    };
    let is_from_the_start = matches!(flow.text("begin"), Some("begin" | "now"));
    let begin = if is_from_the_start { None } else { time("begin")? }.unwrap_or(config.begin);
    let own_end = time("end")?;
    let number = flow.amount("number")?.map(f64::round);
    let end = own_end.or(config.end).unwrap_or(begin + DAY);
    let hourly = flow.amount("vehsPerHour")?.or(flow.amount("perHour")?);
    let hourly = hourly.or(flow.amount("personsPerHour")?);
    let random_rate = (flow.text("period"))
        .and_then(|period| {
            period.trim().strip_prefix("exp(")?.strip_suffix(')')?.parse::<f64>().ok()
        })
        .filter(|rate| rate.is_finite() && *rate >= 0.0);
    let chance = flow.within("probability", 0.0..=1.0)?;
    let period = match random_rate.or(chance).or(hourly.map(|hourly| hourly / 3_600.0)) {
        Some(rate) => Some(1.0 / rate),
        None => flow.time("period")?.filter(|&period| period > 0.0),
    };
    let (period, end) = match (period, number) {
        (Some(period), Some(_)) => (period, own_end.unwrap_or(f64::INFINITY)),
        (Some(period), None) => (period, end),
        (None, Some(number)) => ((end - begin).max(0.0) / number, f64::INFINITY),
        (None, None) => {
            let cause = format!("the flow {} has no rate", quoted(flow.required("id")?));
            let remedy = "give number, vehsPerHour, probability or a period above 0";
            return Err(flow.error("missing-attribute", "number", cause, remedy));
        }
    };
    let end = config.end.map_or(end, |last| end.min(last));
    let count = number.unwrap_or(f64::INFINITY);
    if count == 0.0 || period.is_infinite() {
        return Ok(Vec::new());
    }
    let expected = count.min((end - begin) / period);
    limits::at_most(expected, room as f64, "more vehicles in this flow")
        .map_err(|f| flow.place(f))?;

    let key = Key::new(0).with_text(flow.required("id")?);
    let mut last = if chance.is_some() { begin - 1.0 } else { begin };
    let departures = (0..count as u64).map(|number| {
        let exponential = -(1.0 - key.with(number).uniform()).ln();
        last = match (random_rate, chance) {
            (Some(_), _) => last + exponential * period,
            // One trial a second.
            (None, Some(chance)) => last + 1.0 + (exponential / -(-chance).ln_1p()).floor(),
            (None, None) => begin + number as f64 * period,
        };
        (last * 100.0).round() / 100.0
    });
    Ok(departures.take_while(|&departure| departure < end).collect())
}
