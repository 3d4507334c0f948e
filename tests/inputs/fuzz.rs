//! Damaged files are read or refused, and never cause a panic. `PROPTEST_CASES` and
//! `PROPTEST_RNG_SEED` make a longer or another search.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};
use wardrop_exchange::dtalite;
use wardrop_exchange::gmns;
use wardrop_network::{Graph, Model};
use wardrop_scenario::Scenario;
use wardrop_scenario::{Overrides, apply, parse_period, wkt};
use wardrop_tables::fault::{Checked, Faults};
use wardrop_tables::input::{TimeUnit, parse_number, parse_time};

use crate::tables::Tables;

pub fn seeded(cases: u32) -> Config {
    let own = Config {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    };
    proptest::test_runner::contextualize_config(own)
}

const WORDS: &[&str] = &[
    "",
    "0",
    "1",
    "2",
    "-1",
    "3",
    "32",
    "-32",
    "0.5",
    "1e-300",
    "1e9",
    "4294967296",
    "259200",
    "86400",
    "nan",
    "\"",
    "\n",
    ",",
    ";",
    ":",
    "_",
    "[",
    "]]",
    "<",
    "~",
    "é",
    "\0",
    "a",
    "b",
    "c",
    "p",
    "k",
    "s",
    "ab",
    "p1",
    "a;a",
    "west",
    "none",
    "bike",
    "false",
    "centroid",
    "24:00",
    "72:00",
    "00000000_0_0",
    "11111111_2400_0000",
    "LINESTRING()",
    "Origin",
    "&x [*x]",
];

#[derive(Clone, Debug)]
enum Damage {
    Word(Index, &'static str),
    RepeatLine(Index),
    DropLine(Index),
    Cut(Index),
    Byte(Index, u8),
}

fn damages() -> impl Strategy<Value = Vec<(Index, Damage)>> {
    let damage = prop_oneof![
        12 => (any::<Index>(), select(WORDS)).prop_map(|(at, word)| Damage::Word(at, word)),
        1 => any::<Index>().prop_map(Damage::RepeatLine),
        2 => any::<Index>().prop_map(Damage::DropLine),
        1 => any::<Index>().prop_map(Damage::Cut),
        1 => any::<(Index, u8)>().prop_map(|(at, byte)| Damage::Byte(at, byte)),
    ];
    prop::collection::vec((any::<Index>(), damage), 1..4)
}

fn damaged(mut folder: Tables, damages: Vec<(Index, Damage)>) -> Tables {
    for (file, damage) in damages {
        let count = folder.0.len();
        let bytes = folder.0.values_mut().nth(file.index(count)).unwrap();
        bytes.push(b'\n');
        let mut lines: Vec<&[u8]> = bytes.split_inclusive(|&byte| byte == b'\n').collect();
        *bytes = match damage {
            Damage::Word(at, word) => {
                // Past the first line, since a broken header hides all else.
                let (head, body) = bytes.split_at(lines[0].len().min(bytes.len() - 1));
                let mut cells: Vec<Vec<u8>> =
                    body.split_inclusive(|byte| b", \t\n".contains(byte)).map(Vec::from).collect();
                let cell = at.get_mut(&mut cells);
                cell.splice(..cell.len() - 1, word.bytes());
                [head, &cells.concat()].concat()
            }
            Damage::RepeatLine(at) => [bytes, *at.get(&lines)].concat(),
            Damage::DropLine(at) => {
                lines.remove(at.index(lines.len()));
                lines.concat()
            }
            Damage::Cut(at) => bytes[..at.index(bytes.len())].into(),
            Damage::Byte(at, byte) => {
                let (before, after) = bytes.split_at(at.index(bytes.len()));
                [before, &[byte], &after[1..]].concat()
            }
        };
    }
    folder
}

/// What is accepted can be compiled, and written as a folder that is accepted too.
fn holds_up(read: Result<Checked<Model>, Faults>) -> Result<(), TestCaseError> {
    match read {
        Ok(Checked { value, .. }) => {
            prop_assert_eq!(Graph::new(&value).err(), None);
            prop_assert_eq!(
                Tables(Scenario::of(&value).files())
                    .try_read()
                    .err()
                    .map(|faults| faults.to_string()),
                None
            );
        }
        Err(faults) => prop_assert!(faults.has_errors()),
    }
    Ok(())
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn a_scenario(damages in damages(), is_written in any::<bool>()) {
        let sound = if is_written { Tables(Scenario::of(&crate::round_trip::beyond_gmns()).files()) } else { Tables::full() };
        let folder = damaged(sound, damages);
        let read = folder.try_read();
        prop_assert_eq!(folder.review().has_errors(), read.is_err());
        holds_up(read)?;
    }

    #[test]
    fn a_cell(text in "(LINESTRING|--|[-+0-9:.,_e ()'apm]|\\PC){0,12}") {
        let numbers = [parse_number(&text), parse_time(&text), parse_period(&text).map(|both| both.1)];
        let points = wkt::parse_line(&text).into_iter().flatten().map(|point| point.x);
        prop_assert!(numbers.into_iter().flatten().chain(points).all(f64::is_finite));
        prop_assert!(text.parse::<TimeUnit>().is_err() || text.contains(char::is_alphabetic));
    }

    #[test]
    fn a_setting(key in "(class|incident|seed|demand|name|[.01 ]){0,6}", value in select(WORDS)) {
        let applied = apply(&Default::default(), &Overrides::default().set(format!("{key}={value}")));
        prop_assert!(applied.map_or_else(|faults| faults.has_errors(), |own| own.faults().is_empty()));
    }

    #[test]
    fn a_gmns_import(damages in damages()) {
        holds_up(gmns::import(damaged(Tables::full(), damages).save().root(), &Default::default()).map(crate::tables::model_of))?;
    }

    #[test]
    fn a_dtalite_import(damages in damages(), is_yaml in any::<bool>()) {
        let sound = if is_yaml { crate::dtalite::with_yaml() } else { crate::dtalite::with_sections() };
        holds_up(dtalite::import(damaged(sound, damages).save().root(), &Default::default()).map(crate::tables::model_of))?;
    }

    #[test]
    fn a_tntp_import(damages in damages()) {
        let folder = damaged(crate::tntp::small(), damages);
        holds_up(crate::tntp::import(&folder, |options| options.value_of_time = Some(900.0)))?;
    }
}
