//! A two-way road whose prior is right, so that any change of the demand is a misread count.

use std::ops::Deref;

use wardrop_kit::{Ended, Folder};

/// 700 go east and 300 west from 16:00 to 17:00. Each way passes 2,000 an hour.
pub struct Bridge(Folder);

impl Deref for Bridge {
    type Target = Folder;

    fn deref(&self) -> &Folder {
        &self.0
    }
}

impl Bridge {
    pub fn new() -> Bridge {
        let bridge = Bridge(Folder::new());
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

    /// Into `out`.
    pub fn estimate(&self, counts: &str) -> Ended {
        self.write("counts.csv", counts);
        self.wardrop("estimate town --counts counts.csv -o out")
    }

    pub fn assert_refused(&self, counts: &str, remedy: &str) {
        self.estimate(counts).with(1).warns(remedy);
        assert!(!self.path("out").exists());
    }

    pub fn column(&self, file: &str, name: &str) -> Vec<String> {
        self.rows(file).into_iter().map(|mut row| row.remove(name).unwrap()).collect()
    }

    /// Before and after.
    pub fn measure(&self, name: &str) -> [f64; 2] {
        let fit = self.rows("out/fit.csv");
        let row = fit.iter().find(|row| row["measure"] == name).unwrap();
        ["before", "after"].map(|when| row[when].parse().unwrap())
    }

    /// The estimate's trips to the east and to the west.
    pub fn trips(&self) -> [f64; 2] {
        let cells = self.rows("out/demand.csv");
        ["east", "west"].map(|zone| {
            let own = cells.iter().filter(|cell| cell["d_zone_id"] == zone);
            own.map(|cell| cell["volume"].parse::<f64>().unwrap()).sum()
        })
    }
}
