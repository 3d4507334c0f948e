//! Roads whose two ways are two rows of `link.csv` under one id.

use std::collections::{HashMap, HashSet};

use super::reader::Reader;

/// Where a table names a link. Such an id would not say which way it means.
const REFERENCES: [(&str, &str); 6] = [
    ("lane.csv", "link_id"),
    ("segment.csv", "link_id"),
    ("link_tod.csv", "link_id"),
    ("location.csv", "link_id"),
    ("movement.csv", "ib_link_id"),
    ("movement.csv", "ob_link_id"),
];

impl Reader<'_> {
    /// Only an import takes them, since it can give the second row an id of its own.
    pub(super) fn ids_of_both_ways(&self) -> HashSet<String> {
        if !self.dialect.imports {
            return HashSet::new();
        }
        let mut ways: HashMap<String, Vec<[String; 2]>> = HashMap::new();
        let columns = ["link_id", "from_node_id", "to_node_id", "dir_flag"];
        self.preview("link.csv", columns, |row, [id, from, to, direction]| {
            let mut ends = [from, to].map(|end| row.id(end).unwrap_or_default().to_string());
            if self.dialect.dtalite && row.number(direction) == Some(-1.0) {
                ends.reverse();
            }
            ways.entry(row.id(id).unwrap_or_default().into()).or_default().push(ends);
        });
        ways.retain(|id, ways| {
            let are_opposite = matches!(&ways[..], [[a, b], [c, d]] if a != b && (a, b) == (d, c));
            are_opposite && !id.is_empty()
        });
        for (file, column) in REFERENCES {
            if !ways.is_empty() {
                self.preview(file, [column], |row, [id]| {
                    ways.remove(row.id(id).unwrap_or_default());
                });
            }
        }
        ways.into_keys().collect()
    }
}
