//! A two-way road whose prior is right, so that any change of the demand is a misread count.

use assert_cmd::assert::Assert;
use tempfile::TempDir;

use crate::support::rows;
use crate::wardrop_in;

/// 700 go east and 300 west from 16:00 to 17:00. Each way passes 2,000 an hour.
pub struct Bridge(TempDir);

impl Bridge {
    pub fn new() -> Bridge {
        let bridge = Bridge(tempfile::tempdir().unwrap());
        std::fs::create_dir(bridge.path("town")).unwrap();
        bridge.write("town/config.csv", "long_length,speed\nmeter,kph\n");
        bridge.write("town/node.csv", "node_id,zone_id\nw,west\nm,\ne,east\n");
        bridge.write(
            "town/link.csv",
            "link_id,from_node_id,to_node_id,directed,length,free_speed,lanes,capacity\n\
             span,w,m,false,800,72,2,1000\nquay,m,e,false,800,72,2,1000\n",
        );
        bridge.write(
            "town/demand.csv",
            "o_zone_id,d_zone_id,start,end,volume\n\
             west,east,16:00,17:00,700\neast,west,16:00,17:00,300\n",
        );
        bridge
    }

    pub fn path(&self, name: &str) -> std::path::PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) {
        std::fs::write(self.path(name), text).unwrap();
    }

    pub fn wardrop(&self, words: &str) -> Assert {
        wardrop_in(self.0.path(), words)
    }

    /// Into `out`.
    pub fn estimate(&self, counts: &str) -> Assert {
        self.write("counts.csv", counts);
        self.wardrop("estimate town --counts counts.csv -o out")
    }

    pub fn assert_refused(&self, counts: &str, remedy: &str) {
        assert_says(&self.estimate(counts).code(1), remedy);
        assert!(!self.path("out").exists());
    }

    pub fn column(&self, file: &str, name: &str) -> Vec<String> {
        rows(self.path(file)).into_iter().map(|mut row| row.remove(name).unwrap()).collect()
    }

    /// Before and after.
    pub fn measure(&self, name: &str) -> [f64; 2] {
        let fit = rows(self.path("out/fit.csv"));
        let row = fit.iter().find(|row| row["measure"] == name).unwrap();
        ["before", "after"].map(|when| row[when].parse().unwrap())
    }

    /// The estimate's trips to the east and to the west.
    pub fn trips(&self) -> [f64; 2] {
        let cells = rows(self.path("out/demand.csv"));
        ["east", "west"].map(|zone| {
            let own = cells.iter().filter(|cell| cell["d_zone_id"] == zone);
            own.map(|cell| cell["volume"].parse::<f64>().unwrap()).sum()
        })
    }
}

pub fn assert_says(command: &Assert, words: &str) {
    let said = String::from_utf8_lossy(&command.get_output().stderr);
    assert!(said.contains(words), "{said}");
}
