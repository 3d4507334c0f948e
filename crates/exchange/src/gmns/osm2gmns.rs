//! Since its version 1, osm2gmns writes metres and km/h with no `config.csv`, and the capacity of
//! the whole link where GMNS has that of a lane.

use wardrop_scenario::Source;
use wardrop_scenario::read::Dialect;
use wardrop_tables::input::{LengthUnit, SpeedUnit, Table};

/// `None` if it cannot be read, which its own reader will say.
pub(crate) fn link_table(source: &Source<'_>) -> Option<Table> {
    let (name, bytes) = (source.path("link.csv"), source.bytes("link.csv")?.ok()?);
    let table = Table::parse(&name.display().to_string(), bytes, &["from_node_id"]).ok()?;
    Some(table.with_nan_as_empty())
}

/// Whether these are its columns. Earlier versions have `from_biway`, and no `directed`.
pub(crate) fn wrote(links: &Table) -> bool {
    let has = |name| links.find(name).is_some();
    ["osm_way_id", "directed", "dir_flag", "link_type"].into_iter().all(has) && !has("from_biway")
}

/// Unless something says that they have been converted.
pub(crate) fn assume_units(source: &Source<'_>, dialect: &mut Dialect) {
    if !source.has("config.csv")
        && dialect.long_length.is_none_or(|unit| unit == LengthUnit::METRE)
        && dialect.speed.is_none_or(|unit| unit == SpeedUnit::KM_PER_HOUR)
    {
        dialect.long_length = Some(LengthUnit::METRE);
        dialect.speed = Some(SpeedUnit::KM_PER_HOUR);
    }
}
