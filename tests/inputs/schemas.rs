//! What we write passes the GMNS schemas: fields, types, ranges, categories and keys.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use serde_json::Value;
use wardrop_exchange::gmns;
use wardrop_exchange::tntp;
use wardrop_kit::{json, public_data};
use wardrop_scenario::Files;
use wardrop_scenario::Scenario;

fn rows(files: &Files, table: &str) -> Vec<HashMap<String, String>> {
    let bytes = files.get(&format!("{table}.csv")).map_or(&[][..], Vec::as_slice);
    csv::Reader::from_reader(bytes).deserialize().map(Result::unwrap).collect()
}

fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

fn fits(field: &Value, cell: &str) -> bool {
    let limits = &field["constraints"];
    if cell.is_empty() {
        return limits["required"] != true;
    }
    let range = limits["minimum"].as_f64().unwrap_or(f64::MIN)
        ..=limits["maximum"].as_f64().unwrap_or(f64::MAX);
    let has_type = match field["type"].as_str().unwrap() {
        "number" => cell.parse().is_ok_and(|number: f64| range.contains(&number)),
        "integer" => cell.parse().is_ok_and(|number: i32| range.contains(&f64::from(number))),
        "boolean" => ["true", "false"].contains(&cell),
        _ => true,
    };
    let choices = [list(&field["categories"]), list(&limits["enum"])].concat();
    has_type
        && (choices.is_empty()
            || choices.iter().any(|choice| choice == cell || choice["value"] == cell))
}

fn violations(files: &Files, schemas: &Path) -> Vec<String> {
    let mut found = Vec::new();
    let tables = files.keys().filter_map(|file| file.strip_suffix(".csv"));
    for table in tables.filter(|table| !["demand", "vehicles"].contains(table)) {
        let (schema, own) =
            (json(schemas.join(format!("{table}.schema.json"))), rows(files, table));
        for field in list(&schema["fields"]) {
            let name = field["name"].as_str().unwrap();
            let bad = own.iter().find(|row| !row.get(name).is_some_and(|cell| fits(field, cell)));
            found.extend(bad.map(|row| format!("{table}.{name} is {:?}", row.get(name))));
        }
        if let Some(key) = schema["primaryKey"].as_str() {
            let is_unique =
                own.iter().map(|row| &row[key]).collect::<HashSet<_>>().len() == own.len();
            found.extend((!is_unique).then(|| format!("{table}.{key} repeats")));
        }
        for key in list(&schema["foreignKeys"]) {
            let [column, other, target] =
                [&key["fields"], &key["reference"]["resource"], &key["reference"]["fields"]]
                    .map(|name| name.as_str().unwrap());
            let named: HashSet<&String> =
                own.iter().map(|row| &row[column]).filter(|id| !id.is_empty()).collect();
            if !named.is_empty() {
                let others = rows(files, other);
                let known: HashSet<&String> = others.iter().map(|row| &row[target]).collect();
                found.extend(
                    named.difference(&known).map(|id| format!("{table}.{column} {id} is unknown")),
                );
            }
        }
    }
    found
}

#[test]
fn written_scenarios_pass() {
    let Some(data) = public_data("") else { return };
    let braess =
        ["net", "trips"].map(|file| data.join(format!("tntp/Braess-Example/Braess_{file}.tntp")));
    let mut fast = tntp::Options::default();
    (fast.capacity, fast.speed) = (Some(1_800.0), Some(300.0));
    for model in [
        crate::round_trip::beyond_gmns(),
        gmns::import(&data.join("gmns/arlington-signals"), &Default::default()).unwrap().value.1,
        tntp::import(&braess[0], &braess[1], &fast).unwrap().value,
    ] {
        assert_eq!(violations(&Scenario::of(&model).files(), &data.join("gmns/schema")), [""; 0]);
    }
}

#[test]
fn the_validator_sees_a_broken_table() {
    let Some(schemas) = public_data("gmns/schema") else { return };
    let folder = crate::tables::Tables(Scenario::of(&crate::round_trip::beyond_gmns()).files());
    let broken = folder.edit("movement.csv", "thru", "ahead").edit("zone.csv", "west", "east");
    let expected = [
        "movement.type is Some(\"ahead\")",
        "node.zone_id west is unknown",
        "zone.zone_id repeats",
    ];
    assert_eq!(violations(&broken.0, &schemas), expected);
}
