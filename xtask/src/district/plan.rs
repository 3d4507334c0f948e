//! The town as drawn: metres east and north of its middle. The river runs between the two quays.

use wardrop_network::NodeControl::{self, None as Plain, Signal, Yield};

pub const JUNCTIONS: &[(&str, [f64; 2], NodeControl)] = &[
    ("ring north-west quay", [0.0, 1_090.0], Signal),
    ("ring north-east quay", [330.0, 1_080.0], Signal),
    ("ring north-east", [1_000.0, 900.0], Signal),
    ("ring east", [1_560.0, 380.0], Signal),
    ("ring station", [1_530.0, -380.0], Yield),
    ("ring south-east", [880.0, -950.0], Signal),
    ("ring south-east quay", [40.0, -1_130.0], Signal),
    ("ring south-west quay", [-330.0, -1_090.0], Signal),
    ("ring south-west", [-1_000.0, -850.0], Signal),
    ("ring garden", [-1_500.0, -360.0], Yield),
    ("ring west", [-1_540.0, 300.0], Signal),
    ("ring north-west", [-820.0, 930.0], Signal),
    ("west quay hillside", [-5.0, 860.0], Plain),
    ("west quay boulevard", [-70.0, 620.0], Yield),
    ("west quay high", [-180.0, 230.0], Signal),
    ("west quay old town", [-180.0, 0.0], Plain),
    ("west quay garden", [-125.0, -220.0], Yield),
    ("west quay mill", [-90.0, -640.0], Signal),
    ("east quay campus", [285.0, 830.0], Plain),
    ("east quay boulevard", [190.0, 580.0], Yield),
    ("east quay high", [70.0, 200.0], Signal),
    ("east quay station", [75.0, -20.0], Plain),
    ("east quay lower", [125.0, -240.0], Yield),
    ("east quay mill", [170.0, -680.0], Signal),
    ("east quay harbour", [130.0, -910.0], Plain),
    ("boulevard hill", [-530.0, 590.0], Signal),
    ("boulevard west", [-850.0, 270.0], Signal),
    ("boulevard westfield", [-905.0, 40.0], Plain),
    ("boulevard garden", [-865.0, -210.0], Yield),
    ("boulevard orchard", [-570.0, -530.0], Signal),
    ("boulevard harbour", [600.0, -590.0], Signal),
    ("boulevard station", [900.0, -230.0], Yield),
    ("boulevard eastfield", [945.0, 10.0], Plain),
    ("boulevard east", [900.0, 250.0], Signal),
    ("boulevard campus", [620.0, 530.0], Signal),
    ("high vine", [-1_190.0, 300.0], Yield),
    ("high castle", [-490.0, 240.0], Signal),
    ("high foundry", [480.0, 200.0], Signal),
    ("high willow", [1_230.0, 310.0], Yield),
    ("garden vine", [-1_180.0, -290.0], Yield),
    ("garden castle", [-480.0, -175.0], Yield),
    ("station foundry", [490.0, -210.0], Yield),
    ("station willow", [1_220.0, -290.0], Yield),
    ("castle old town", [-475.0, 30.0], Plain),
    ("foundry station", [470.0, 0.0], Plain),
    ("vine westfield", [-1_235.0, 10.0], Plain),
    ("willow eastfield", [1_280.0, 10.0], Plain),
    ("hill hillside", [-650.0, 770.0], Plain),
    ("college campus", [790.0, 730.0], Plain),
    ("harbour gate", [720.0, -780.0], Plain),
];

pub struct Street {
    pub name: &'static str,
    pub facility_type: &'static str,
    /// Each way.
    pub lanes: usize,
    pub km_per_hour: f64,
    /// It is a loop if it ends where it starts.
    pub through: &'static [&'static str],
}

const fn ring(name: &'static str, through: &'static [&'static str]) -> Street {
    Street { name, facility_type: "trunk", lanes: 2, km_per_hour: 70.0, through }
}

const fn main_road(name: &'static str, through: &'static [&'static str]) -> Street {
    Street { name, facility_type: "primary", lanes: 2, km_per_hour: 50.0, through }
}

const fn collector(name: &'static str, through: &'static [&'static str]) -> Street {
    Street { name, facility_type: "secondary", lanes: 1, km_per_hour: 50.0, through }
}

const fn side_street(name: &'static str, through: &'static [&'static str]) -> Street {
    Street { name, facility_type: "residential", lanes: 1, km_per_hour: 30.0, through }
}

/// Where two streets meet, the earlier is the major one.
#[rustfmt::skip]
pub const STREETS: &[Street] = &[
    ring("Ring Road", &[
        "ring north-west quay", "ring north-east quay", "ring north-east", "ring east",
        "ring station", "ring south-east", "ring south-east quay", "ring south-west quay",
        "ring south-west", "ring garden", "ring west", "ring north-west", "ring north-west quay",
    ]),
    main_road("High Street", &[
        "West Gate", "ring west", "high vine", "boulevard west", "high castle", "west quay high",
        "east quay high", "high foundry", "boulevard east", "high willow", "ring east", "East Gate",
    ]),
    main_road("Hill Road", &["Hill Gate", "ring north-west", "hill hillside", "boulevard hill"]),
    main_road("College Road", &[
        "College Gate", "ring north-east", "college campus", "boulevard campus",
    ]),
    main_road("Harbour Road", &[
        "Harbour Gate", "ring south-east", "harbour gate", "boulevard harbour",
    ]),
    main_road("Orchard Road", &["Orchard Gate", "ring south-west", "boulevard orchard"]),
    collector("Boulevard", &[
        "west quay boulevard", "boulevard hill", "boulevard west", "boulevard westfield",
        "boulevard garden", "boulevard orchard", "west quay mill", "east quay mill",
        "boulevard harbour", "boulevard station", "boulevard eastfield", "boulevard east",
        "boulevard campus", "east quay boulevard",
    ]),
    collector("West Quay", &[
        "ring north-west quay", "west quay hillside", "west quay boulevard", "west quay high",
        "west quay old town", "west quay garden", "west quay mill", "ring south-west quay",
    ]),
    collector("East Quay", &[
        "ring north-east quay", "east quay campus", "east quay boulevard", "east quay high",
        "east quay station", "east quay lower", "east quay mill", "east quay harbour",
        "ring south-east quay",
    ]),
    collector("Garden Street", &[
        "ring garden", "garden vine", "boulevard garden", "garden castle", "west quay garden",
    ]),
    collector("Station Street", &[
        "ring station", "station willow", "boulevard station", "station foundry", "east quay lower",
    ]),
    side_street("Castle Street", &[
        "boulevard hill", "high castle", "castle old town", "garden castle", "boulevard orchard",
    ]),
    side_street("Foundry Street", &[
        "boulevard campus", "high foundry", "foundry station", "station foundry",
        "boulevard harbour",
    ]),
    side_street("Vine Lane", &["high vine", "vine westfield", "garden vine"]),
    side_street("Willow Lane", &["high willow", "willow eastfield", "station willow"]),
];

pub struct Bridge {
    pub name: &'static str,
    pub ends: [&'static str; 2],
    pub bears_trucks: bool,
}

#[rustfmt::skip]
pub const BRIDGES: &[Bridge] = &[
    Bridge {
        name: "North Bridge", ends: ["ring north-west quay", "ring north-east quay"],
        bears_trucks: true,
    },
    Bridge { name: "Market Bridge", ends: ["west quay high", "east quay high"], bears_trucks: true },
    Bridge { name: "Mill Bridge", ends: ["west quay mill", "east quay mill"], bears_trucks: false },
    Bridge {
        name: "South Bridge", ends: ["ring south-west quay", "ring south-east quay"],
        bears_trucks: true,
    },
];

pub struct Quarter {
    pub name: &'static str,
    pub place: [f64; 2],
    /// The junctions that its connectors reach. A gate has none: a street starts there.
    pub access: &'static [&'static str],
    /// Weights, for the cars that leave and for those that arrive.
    pub homes: f64,
    pub jobs: f64,
    /// A weight, for both ends of trucks' trips.
    pub freight: f64,
}

impl Quarter {
    pub fn is_gate(&self) -> bool {
        self.access.is_empty()
    }
}

const fn quarter(
    name: &'static str,
    place: [f64; 2],
    access: &'static [&'static str],
    [homes, jobs, freight]: [f64; 3],
) -> Quarter {
    Quarter { name, place, access, homes, jobs, freight }
}

/// Zones 1 to 13.
#[rustfmt::skip]
pub const QUARTERS: &[Quarter] = &[
    quarter("Old Town", [-325.0, 20.0], &["west quay old town", "castle old town"], [4.0, 12.0, 0.0]),
    quarter("Station", [275.0, -10.0], &["east quay station", "foundry station"], [4.0, 12.0, 1.0]),
    quarter("Westfield", [-1_070.0, 25.0], &["vine westfield", "boulevard westfield"], [8.0, 3.0, 0.0]),
    quarter("Eastfield", [1_110.0, 10.0], &["willow eastfield", "boulevard eastfield"], [7.0, 4.0, 0.0]),
    quarter("Hillside", [-320.0, 830.0], &["hill hillside", "west quay hillside"], [8.0, 3.0, 0.0]),
    quarter("Campus", [540.0, 810.0], &["college campus", "east quay campus"], [3.0, 11.0, 0.0]),
    quarter("Harbour", [430.0, -870.0], &["harbour gate", "east quay harbour"], [3.0, 10.0, 3.0]),
    quarter("West Gate", [-2_050.0, 230.0], &[], [10.0, 8.0, 3.0]),
    quarter("Hill Gate", [-1_200.0, 1_230.0], &[], [9.0, 8.0, 1.0]),
    quarter("College Gate", [1_430.0, 1_190.0], &[], [9.0, 8.0, 1.0]),
    quarter("East Gate", [2_050.0, 540.0], &[], [9.0, 8.0, 3.0]),
    quarter("Harbour Gate", [1_230.0, -1_260.0], &[], [9.0, 8.0, 2.0]),
    quarter("Orchard Gate", [-1_400.0, -1_200.0], &[], [9.0, 8.0, 1.0]),
];
