//! The tables of small scenarios in memory, and ways to say what should be found in them.

use std::path::Path;

use wardrop_kit::{Ended, Folder};
use wardrop_network::{Link, Model};
use wardrop_scenario::check::review_files;
use wardrop_scenario::{Files, Overrides, read_files};
use wardrop_tables::fault::{Checked, Fault, Faults};

#[derive(Clone, Default)]
pub struct Tables(pub Files);

impl Tables {
    /// From zone `west` by links `a` and `b` to zone `east`; at node 2, link `c` forks to `north`.
    pub fn fork() -> Tables {
        Tables::default()
            .with("config.csv", "long_length,short_length,speed\nmeter,meter,kph")
            .with(
                "node.csv",
                "node_id,x_coord,y_coord,zone_id,node_type,ctrl_type
                 1,0,0,west,,
                 2,1000,0,,,
                 3,1500.5,0,east,,
                 4,1000,400,north,,",
            )
            .with(
                "link.csv",
                "link_id,from_node_id,to_node_id,length,free_speed,lanes,capacity
                 a,1,2,1000,72,2,1800
                 b,2,3,500.5,36,1,
                 c,2,4,400,36,1,",
            )
            .with(
                "demand.csv",
                "o_zone_id,d_zone_id,volume,start,end
                 west,east,100.5,07:00,08:00
                 west,north,50,07:00,08:00",
            )
    }

    /// The fork with a signal: 30 s of green for `a` to `b`, then 20 s for `a` to `c`.
    pub fn signalled() -> Tables {
        Tables::fork()
            .edit("node.csv", "2,1000,0,,,", "2,1000,0,,,signal")
            .with("movement.csv", "mvmt_id,node_id,ib_link_id,ob_link_id,type\nab,2,a,b,thru\nac,2,a,c,left")
            .with("signal_controller.csv", "controller_id\nk")
            .with("signal_timing_plan.csv", "timing_plan_id,controller_id,time_day,cycle_length\np,k,,60")
            .with(
                "signal_timing_phase.csv",
                "timing_phase_id,timing_plan_id,signal_phase_num,min_green,clearance,ring,barrier,position
                 p1,p,1,30,5,1,1,1
                 p2,p,2,20,5,1,1,2",
            )
            .with("signal_phase_mvmt.csv", "timing_phase_id,mvmt_id,protection\np1,ab,protected\np2,ac,permitted")
    }

    /// One that has every table.
    pub fn full() -> Tables {
        Tables::signalled()
            .with(
                "scenario.toml",
                "seed = 3\n[demand]\nscale = 1.5\n[[class]]\nname = \"car\"\nvalue_of_time = 15.0\n[[class]]\nname = \"bus\"
                 length = 14.0\n[[incident]]\nlink_id = \"a\"\nstart = 25200\nend = 26000\nlanes_closed = 1",
            )
            .with("zone.csv", "zone_id\nwest\neast\nnorth")
            .with("geometry.csv", "geometry_id,geometry\ng,\"LINESTRING (0 0, 1000 0)\"")
            .with("use_definition.csv", "use,pce\ncar,1\nbus,2\nbike,0.5")
            .with("use_group.csv", "use_group,uses\nmotor,\"car, bus\"")
            .with("lane.csv", "lane_id,link_id,lane_num,allowed_uses\na1,a,1,motor\na2,a,2,bus\na3,a,3,bike")
            .with("segment.csv", "segment_id,link_id,ref_node_id,start_lr,end_lr,l_lanes_added\ns,a,1,939.5,1000,1")
            .with("segment_lane.csv", "segment_lane_id,segment_id,lane_num\ns1,s,-1")
            .with("signal_coordination.csv", "timing_plan_id,controller_id,coord_phase,offset\np,k,2,12.5")
            .with("location.csv", "loc_id,link_id,ref_node_id,lr,loc_type\nhalt,b,2,120.5,bus_stop")
            .with(
                "vehicles.csv",
                "vehicle_id,departure,o_zone_id,d_zone_id,class,link_sequence,stop_sequence,dwell_times
                 9,07:15,west,east,bus,a;b,halt,20
                 10,07:20,west,north,car,,,",
            )
            .with("time_set_definitions.csv", "timeday_id,wednesday,start_time,end_time\npeak,true,06:00,09:00")
            .with("link_tod.csv", "link_id,timeday_id,free_speed\nb,peak,18.5")
            .with("lane_tod.csv", "lane_id,timeday_id,lane_num,allowed_uses\na2,peak,2,motor")
            .with("segment_tod.csv", "segment_id,timeday_id,toll\ns,peak,0.5")
            .with("segment_lane_tod.csv", "segment_lane_id,timeday_id,allowed_uses\ns1,peak,car")
            .with("movement_tod.csv", "mvmt_id,timeday_id,penalty\nac,peak,2.5")
    }

    /// The lines lose their indentation.
    pub fn with(self, file: &str, text: &str) -> Tables {
        self.with_bytes(
            file,
            text.lines().flat_map(|line| [line.trim_start(), "\n"]).collect::<String>(),
        )
    }

    pub fn with_bytes(mut self, file: &str, bytes: impl Into<Vec<u8>>) -> Tables {
        self.0.insert(file.into(), bytes.into());
        self
    }

    pub fn without(mut self, file: &str) -> Tables {
        self.0.remove(file).unwrap();
        self
    }

    pub fn text(&self, file: &str) -> &str {
        str::from_utf8(&self.0[file]).unwrap()
    }

    #[track_caller]
    pub fn edit(self, file: &str, old: &str, new: &str) -> Tables {
        let text = self.text(file).to_string();
        assert!(text.contains(old), "{file} has no {old}");
        self.with_bytes(file, text.replacen(old, new, 1))
    }

    pub fn add(self, file: &str, rows: &str) -> Tables {
        let text = format!("{}{rows}", self.text(file));
        self.with(file, &text)
    }

    pub fn try_read(&self) -> Result<Checked<Model>, Faults> {
        read_files(&self.0, &Overrides::default())
    }

    #[track_caller]
    pub fn read(&self) -> Model {
        self.try_read().unwrap_or_else(|faults| panic!("{faults}")).value
    }

    #[track_caller]
    pub fn warnings(&self) -> Faults {
        self.try_read().unwrap_or_else(|faults| panic!("{faults}")).warnings
    }

    #[track_caller]
    pub fn errors(&self) -> Faults {
        self.try_read().map(|_| ()).expect_err("the folder should be refused")
    }

    pub fn review(&self) -> Faults {
        review_files(&self.0, &Overrides::default()).faults
    }

    pub fn save(&self) -> Folder {
        let folder = Folder::new();
        for (name, bytes) in &self.0 {
            folder.write(name, bytes);
        }
        folder
    }
}

#[track_caller]
pub fn model_of<T>(imported: Checked<(T, Model)>) -> Checked<Model> {
    Checked { value: imported.value.1, warnings: imported.warnings }
}

pub fn link<'a>(model: &'a Model, id: &str) -> &'a Link {
    model.network.links.iter().find(|link| link.id == id).unwrap()
}

/// The first fault whose text holds all these words. It must have a remedy, unless it is a note.
#[track_caller]
pub fn find<'a>(faults: &'a Faults, words: &[&str]) -> &'a Fault {
    let found =
        faults.iter().find(|fault| words.iter().all(|word| fault.to_string().contains(word)));
    let fault = found.unwrap_or_else(|| panic!("no fault has {words:?} in\n{}", faults.listing()));
    assert!(!fault.remedy.is_empty() || fault.severity == wardrop_tables::fault::Severity::Note);
    fault
}

pub fn kinds(faults: &Faults) -> Vec<&str> {
    faults.groups().iter().map(|group| group.examples[0].kind).collect()
}

pub fn trips(model: &Model) -> f64 {
    model.demand.cells.iter().map(|cell| cell.volume).sum()
}

/// Runs the scenario, and gives back its summary.
#[track_caller]
pub fn run(scenario: &Path, settings: &[&str]) -> serde_json::Value {
    let folder = Folder::new();
    let settings = settings.iter().flat_map(|setting| ["--set", setting]);
    Ended::of(folder.command("run -o results --quiet").arg(scenario).args(settings)).with(0);
    folder.summary("results")
}
