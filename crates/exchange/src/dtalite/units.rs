//! The units of `link.csv`, from the settings or from its columns that name their own.

use wardrop_scenario::Source;
use wardrop_scenario::geometry::median;
use wardrop_scenario::read::Dialect;
use wardrop_tables::fault::Faults;
use wardrop_tables::input::{LengthUnit, SpeedUnit, Table};

use super::settings::Sections;

/// Flags win over the settings, and those over the columns.
pub(super) fn settle(
    sections: &Sections,
    source: &Source<'_>,
    links: Option<&Table>,
    dialect: &mut Dialect,
    faults: &mut Faults,
) {
    for units in sections.records("unit") {
        let flagged = units.get("speed_mph_flag").map(|flag| match flag {
            "0" => SpeedUnit::KM_PER_HOUR,
            _ => SpeedUnit::MILES_PER_HOUR,
        });
        dialect.long_length = dialect.long_length.or_else(|| units.unit("length_unit", faults));
        dialect.speed = dialect.speed.or_else(|| units.unit("speed_unit", faults)).or(flagged);
    }
    if let Some(links) = links.filter(|_| !source.has("config.csv")) {
        dialect.long_length = dialect.long_length.or_else(|| of_length(links));
        dialect.speed = dialect.speed.or_else(|| of_speed(links, dialect.long_length));
    }
}

fn of_length(links: &Table) -> Option<LengthUnit> {
    let metres = middle(links, ["vdf_length_mi|length_in_mile", "length"], |[miles, length]| {
        LengthUnit::MILE.metres(miles) / length
    })?;
    LengthUnit::COMMON.into_iter().find(|unit| is_near(unit.metres(1.0), metres))
}

fn of_speed(links: &Table, length: Option<LengthUnit>) -> Option<SpeedUnit> {
    let in_mph = middle(links, ["vdf_free_speed_mph", "free_speed"], |[mph, speed]| {
        SpeedUnit::MILES_PER_HOUR.metres_a_second(mph) / speed
    });
    let by_the_time = |unit: LengthUnit| {
        middle(links, ["length", "vdf_fftt|vdf_fftt1", "free_speed"], |[length, minutes, speed]| {
            unit.metres(length) / (minutes * 60.0) / speed
        })
    };
    let metres_a_second = in_mph.or_else(|| by_the_time(length?))?;
    let units = [SpeedUnit::MILES_PER_HOUR, SpeedUnit::KM_PER_HOUR, SpeedUnit::METRES_A_SECOND];
    units.into_iter().find(|unit| is_near(unit.metres_a_second(1.0), metres_a_second))
}

/// Files round their figures.
fn is_near(one: f64, other: f64) -> bool {
    (one / other - 1.0).abs() < 0.1
}

/// The median of a figure, over the rows in which all these columns are above 0.
fn middle<const N: usize>(
    links: &Table,
    names: [&'static str; N],
    figure: impl Fn([f64; N]) -> f64,
) -> Option<f64> {
    let columns = names.iter().map(|names| links.find(names)).collect::<Option<Vec<_>>>()?;
    let mut figures = Vec::new();
    links.each_row(&mut Faults::default(), |row| {
        let values = std::array::from_fn(|at| row.number(columns[at]).unwrap_or(0.0));
        figures.extend(values.iter().all(|&value| value > 0.0).then(|| figure(values)));
    });
    median(figures.into_iter())
}
