//! `config.csv`: the units and the coordinate system.

use std::str::FromStr;

use wardrop_tables::fault::Fault;
use wardrop_tables::input::{Column, LengthUnit, Row, SpeedUnit, parse_number};

use super::reader::Reader;
use super::reading::Units;

const FILE: &str = "config.csv";

impl Reader<'_> {
    pub(super) fn read_config(&mut self) {
        let (mut long, mut short, mut speed) = (None, None, None);
        let mut is_sound = !self.source.has(FILE);
        if let Some(table) = self.table(FILE, &["long_length|speed|short_length|crs"]) {
            let [name, long_length, short_length, speed_unit, crs] =
                table.columns(["dataset_name", "long_length", "short_length", "speed", "crs"]);
            let mut rows = 0;
            self.each_row(&table, |reader, row| {
                rows += 1;
                if rows > 1 {
                    let cause = "the table has more than one row";
                    return row.add(Fault::error("extra-row", cause, "delete all but one"));
                }
                long = unit(row, long_length);
                short = unit(row, short_length);
                speed = unit(row, speed_unit);
                is_sound = row.is_sound();
                reader.places.config = Some(row.line());
                let network = &mut reader.model.network;
                network.name = row.text(name).into();
                network.crs = named_crs(row.text(crs));
            });
            is_sound |= rows == 0;
        }
        let (long, speed) = (self.dialect.long_length.or(long), self.dialect.speed.or(speed));
        let (usual_length, usual_speed) = match self.dialect.dtalite {
            true => (LengthUnit::MILE, SpeedUnit::MILES_PER_HOUR),
            false => (LengthUnit::METRE, SpeedUnit::KM_PER_HOUR),
        };
        let is_imperial = matches!(long, Some(LengthUnit::MILE | LengthUnit::FOOT));
        let usual_short = if is_imperial { LengthUnit::FOOT } else { LengthUnit::METRE };
        self.units = Units {
            long: long.unwrap_or(usual_length),
            short: self.dialect.short_length.or(short).unwrap_or(usual_short),
            speed: speed.unwrap_or(usual_speed),
            is_long_stated: long.is_some(),
        };
        if is_sound && (long.is_none() || speed.is_none()) && self.source.has("link.csv") {
            self.say_what_is_assumed();
        }
    }

    fn say_what_is_assumed(&mut self) {
        let Units { long, speed, .. } = self.units;
        let is_metric = [LengthUnit::METRE, LengthUnit::KILOMETRE].contains(&long);
        if is_metric != [SpeedUnit::KM_PER_HOUR, SpeedUnit::METRES_A_SECOND].contains(&speed) {
            return self.ask_for_the_other_unit();
        }
        let lack =
            if self.source.has(FILE) { "a unit is missing" } else { "there is no such file" };
        let cause = format!("{lack}, so lengths are read in {long} and speeds in {speed}");
        let remedy = match self.dialect.imports {
            true => "if they are not, give --length-unit and --speed-unit",
            false => {
                "give config.csv the columns long_length, short_length and speed, and a row \
                      such as meter,meter,kph"
            }
        };
        self.add(FILE, Fault::warning("assumed-units", cause, remedy));
    }

    /// The one that is given is metric and the other's default is not, or the other way round.
    fn ask_for_the_other_unit(&mut self) {
        let Units { long, speed, is_long_stated, .. } = self.units;
        let (cause, column, flag, units) = match is_long_stated {
            true => (format!("lengths are in {long}, and speeds"), "speed", "speed", "mph or kph"),
            false => (
                format!("speeds are in {speed}, and lengths"),
                "long_length",
                "length",
                "mi, ft, km or m",
            ),
        };
        let remedy = match self.dialect.imports {
            true => format!("give --{flag}-unit: {units}"),
            false => format!("give config.csv the column {column}, with {units}"),
        };
        let fault = Fault::error("missing-unit", format!("{cause} have no unit"), remedy);
        self.add(FILE, fault.in_column(column));
    }
}

/// A bare number is an EPSG code, however a spreadsheet has formatted it.
fn named_crs(text: &str) -> String {
    let code = parse_number(text).filter(|&code| code.fract() == 0.0);
    let code = code.or_else(|| parse_number(&text.replace([',', '.'], "")));
    code.map_or_else(|| text.into(), |code| format!("EPSG:{code}"))
}

fn unit<T: FromStr<Err = String>>(row: &Row<'_>, column: Column) -> Option<T> {
    let refuse = |remedy: String| row.refuse(column, "unknown-unit", "is no known unit", &remedy);
    row.id(column)?.parse().map_err(refuse).ok()
}
