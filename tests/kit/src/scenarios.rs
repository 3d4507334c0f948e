//! Folders that hold a scenario: a model's, an example, a public network, or a few roads.

use wardrop_network::Model;
use wardrop_scenario::{Overrides, Scenario};

use crate::command::Ended;
use crate::data::public_data;
use crate::folder::Folder;

/// These keep the scenario in `scenario`.
impl Folder {
    pub fn of(model: &Model) -> Folder {
        let folder = Folder::new();
        folder.save("scenario", model);
        folder
    }

    pub fn example(name: &str) -> Folder {
        let folder = Folder::new();
        folder.wardrop(&format!("example {name} -o scenario")).with(0);
        folder
    }

    /// A public network whose files are `<stem>_net.tntp` and `<stem>_trips.tntp`.
    pub fn tntp(stem: &str, length_unit: &str, time_unit: &str) -> Option<Folder> {
        let net = public_data(&format!("tntp/{stem}_net.tntp"))?;
        let trips = public_data(&format!("tntp/{stem}_trips.tntp"))?;
        let units = ["--length-unit", length_unit, "--time-unit", time_unit];
        let folder = Folder::new();
        Ended::of(folder.command("import tntp -o scenario").args(units).args([net, trips])).with(0);
        Some(folder)
    }

    pub fn dtalite(name: &str) -> Option<Folder> {
        let (source, folder) = (public_data(&format!("dtalite/{name}"))?, Folder::new());
        Ended::of(folder.command("import dtalite -o scenario").arg(source)).with(0);
        Some(folder)
    }

    pub fn friedrichshain() -> Option<Folder> {
        Folder::tntp("Berlin-Friedrichshain/friedrichshain-center", "m", "2s")
    }

    pub fn model(&self) -> Model {
        wardrop_scenario::read(&self.path("scenario"), &Overrides::default()).unwrap().value
    }
}

impl Folder {
    /// Writes the model as a scenario in the folder `name`.
    pub fn save(&self, name: &str, model: &Model) {
        Scenario::of(model).write(&self.path(name)).unwrap();
    }

    /// In the folder `roads`. Links are `id,from,to,length,capacity`, with one lane at 10 m/s,
    /// and each node is a zone.
    pub fn with_roads(links: &[&str], demand: &str) -> Folder {
        let folder = Folder::new();
        let mut nodes: Vec<&str> =
            links.iter().flat_map(|row| row.split(',').skip(1).take(2)).collect();
        nodes.sort_unstable();
        nodes.dedup();
        let nodes: String = nodes.iter().map(|node| format!("{node},{node}\n")).collect();
        let links: String = links.iter().map(|row| format!("{row},36,1\n")).collect();
        let header = "link_id,from_node_id,to_node_id,length,capacity,free_speed,lanes";
        folder.write("roads/config.csv", "long_length,short_length,speed\nm,m,kph\n");
        folder.write("roads/node.csv", format!("node_id,zone_id\n{nodes}"));
        folder.write("roads/link.csv", format!("{header}\n{links}"));
        folder
            .write("roads/demand.csv", format!("o_zone_id,d_zone_id,volume,start,end\n{demand}\n"));
        folder
    }

    /// A short way that takes half the demand, and a longer one: 100 s and 160 s from b to e.
    pub fn with_two_routes() -> Folder {
        let links = [
            "in,a,b,500,3000",
            "short,b,c,900,3000",
            "narrow,c,e,100,900",
            "long,b,d,1500,3000",
            "wide,d,e,100,1200",
        ];
        Folder::with_roads(&links, "a,e,900,0,1800")
    }
}
