//! What a checkpoint holds, in each of its versions. This is the one module that uses bincode.

use bincode::config::{Configuration, standard};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;
use wardrop_network::settings::{AssignmentSettings, Headways, Method};
use wardrop_network::{Graph, Iteration, Itineraries, Model, PathId, Paths, Settings, TurnId};
use wardrop_results::PackedRoutes;
use wardrop_results::stored::{self, Frozen, SettingsV1};

use crate::run::own::Own;

pub const RELEASE: &str = env!("CARGO_PKG_VERSION");
const ENCODING: Configuration = standard();

/// `S` stands for the settings, `I` for an iteration, and `P` for the paths. `R` is what the rule
/// and the loop knew and the departures that were set, which only their release can read.
#[derive(Serialize, Deserialize)]
pub struct Checkpoint<S, I, R, P> {
    pub identity: Identity<S>,
    pub head_start: u32,
    pub iterations: Vec<I>,
    pub rule: R,
    pub routes: P,
}

/// The settings as a checksum.
type Version1 = Checkpoint<u32, stored::Iteration, (Vec<u32>, Vec<f64>), ByteBuf>;
/// The settings as JSON, and the rule's state in an encoding of its own.
pub type Version2 = Checkpoint<String, stored::IterationV2, ByteBuf, PackedRoutes>;
/// Of any version, with whether its settings are the run's, and with no routes if its roads are not.
pub type Migrated = Checkpoint<bool, Iteration, Vec<u8>, Option<Itineraries>>;

/// All that decides the course of a run. The numbers are checksums.
#[derive(Clone, Serialize, Deserialize)]
pub struct Identity<S> {
    pub release: String,
    pub network: u32,
    pub demand: u32,
    pub settings: S,
}

impl Identity<String> {
    pub fn of(model: &Model) -> Self {
        let settings = but_for_stopping(&model.settings);
        Identity {
            release: RELEASE.into(),
            network: checksum(&stored::Network::freeze(&model.network)),
            demand: checksum(&stored::Demand::freeze(&model.demand)),
            settings: serde_json::to_string(&settings).expect("settings are plain data"),
        }
    }
}

/// When to stop may change: that is how a run is taken further.
fn but_for_stopping(settings: &Settings) -> Settings {
    let (mut settings, assignment) = (settings.clone(), AssignmentSettings::default());
    settings.assignment.max_iterations = assignment.max_iterations;
    settings.assignment.target_gap = assignment.target_gap;
    settings.assignment.stop_on = assignment.stop_on;
    settings.assignment.flow_tolerance = assignment.flow_tolerance;
    settings
}

pub fn migrate(
    version: u32,
    content: &[u8],
    settings: &Settings,
    graph: &Graph,
) -> Option<Migrated> {
    let mut settings = but_for_stopping(settings);
    if version == 1 {
        let old: Version1 = decode(content)?;
        // That version recorded no function of the user's, and mostly named the default method.
        let is_own = Own::needed_by(&settings.assignment).is_some();
        if Own::needed_by(&settings.assignment) == Some(Own::Step) {
            settings.assignment.step = AssignmentSettings::default().step;
        }
        let is_sum_of = |settings: &Settings| {
            let mut unnamed = settings.clone();
            unnamed.assignment.method = Method::Anticipate;
            let mut forms = [settings].into_iter().chain(is_own.then_some(&unnamed));
            forms.any(|it| {
                SettingsV1::of(it).is_some_and(|v1| checksum(&v1) == old.identity.settings)
            })
        };
        let as_given = is_sum_of(&settings);
        // That was the default, so the same files and options gave it.
        settings.demand.headways = Headways::Even;
        let are_same = as_given || is_sum_of(&settings);
        let routes = Some(routes_of_version_1(&old.routes)?).filter(|it| can_be_driven(it, graph));
        return Some(old.with(are_same, |_| Vec::new(), routes));
    }
    let saved: Version2 = decode(content)?;
    let are_same = serde_json::from_str::<Settings>(&saved.identity.settings).ok()? == settings;
    let routes = saved.routes.unpack(graph);
    Some(saved.with(are_same, ByteBuf::into_vec, routes))
}

impl<S, I: Frozen<Iteration>, R, P> Checkpoint<S, I, R, P> {
    fn with(self, settings: bool, rule: fn(R) -> Vec<u8>, routes: Option<Itineraries>) -> Migrated {
        let Checkpoint { identity, head_start, iterations, .. } = self;
        let Identity { release, network, demand, .. } = identity;
        let identity = Identity { release, network, demand, settings };
        let (iterations, rule) = (iterations.thaw(), rule(self.rule));
        Checkpoint { identity, head_start, iterations, rule, routes }
    }
}

pub fn encode(value: &impl Serialize) -> Vec<u8> {
    bincode::serde::encode_to_vec(value, ENCODING).expect("plain data always serialises")
}

pub fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Option<T> {
    Some(bincode::serde::decode_from_slice(bytes, ENCODING).ok()?.0)
}

fn checksum(value: &impl Serialize) -> u32 {
    crc32fast::hash(&encode(value))
}

/// Little-endian words: the numbers of paths and of vehicles, each path's length, each vehicle's
/// path, and all turns.
fn routes_of_version_1(bytes: &[u8]) -> Option<Itineraries> {
    let word = |bytes: &[u8; 4]| u32::from_le_bytes(*bytes);
    let ([paths, vehicles], rest) = bytes.as_chunks().0.split_first_chunk()?;
    let (lengths, rest) = rest.split_at_checked(word(paths) as usize)?;
    let (chosen, mut rest) = rest.split_at_checked(word(vehicles) as usize)?;
    let (mut paths, mut turns) = (Paths::default(), Vec::new());
    for length in lengths {
        turns.clear();
        turns.extend(rest.split_off(..word(length) as usize)?.iter().map(word).map(TurnId));
        paths.intern(&turns);
    }
    let chosen = chosen.iter().map(word).map(PathId).collect();
    (paths.len() == lengths.len()).then(|| Itineraries { paths, chosen, ..Default::default() })
}

fn can_be_driven(itineraries: &Itineraries, graph: &Graph) -> bool {
    let are_joined = |pair: &[TurnId]| graph.turns[pair[0]].to == Some(graph.turns[pair[1]].from);
    itineraries.paths.arena().iter().all(|turn| turn.index() < graph.turns.len())
        && PathId::all(itineraries.paths.len())
            .all(|path| itineraries.paths.get(path).windows(2).all(are_joined))
}
