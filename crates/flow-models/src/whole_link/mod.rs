//! The whole-link models that Adnan and Fowkes compare. A link takes in all that comes, and a
//! vehicle's time follows at its entry from the traffic ahead of it.
//!
//! The link's end passes no more than its capacity in any of them; that alone is the point queue.

mod adnan_fowkes;

use std::collections::VecDeque;

use adnan_fowkes::ThreeStates;
use wardrop_network::Time;
use wardrop_network::settings::FlowModel;

use crate::layout::Layout;
use crate::nodes::{At, Dynamics, Queues};

pub enum WholeLinks {
    PointQueue,
    /// Equations 7 and 10: the delay is the traffic on the link's last stretch, over the capacity.
    /// The stretch takes `counted` to drive, or is the whole link.
    Linear {
        counted: Time,
        stretches: Vec<Stretch>,
    },
    AdnanFowkes(Vec<ThreeStates>),
}

/// Those who are still to leave a link.
#[derive(Clone, Default)]
pub struct Stretch {
    exits: VecDeque<(Time, f64)>,
    pcu: f64,
}

impl WholeLinks {
    pub fn new(layout: &Layout<'_>) -> WholeLinks {
        let settings = &layout.model.settings;
        let linear = |counted| WholeLinks::Linear {
            counted,
            stretches: vec![Stretch::default(); layout.roads.len()],
        };
        match settings.loading.model {
            FlowModel::Linear => linear(Time::MAX),
            FlowModel::DividedLinear => {
                linear(Time::from_seconds(settings.flow_model.analysis_interval))
            }
            FlowModel::AdnanFowkes => {
                let queues = layout.roads.iter().map(|road| ThreeStates::new(road, settings));
                WholeLinks::AdnanFowkes(queues.collect())
            }
            _ => WholeLinks::PointQueue,
        }
    }
}

impl Dynamics for WholeLinks {
    const QUEUES: Queues = Queues::Vertical;

    fn enter(&mut self, at: At<'_>, pcu: f64) -> Time {
        let free_exit = at.free_exit(at.road.free_speed);
        let behind = |ahead: f64| free_exit + Time::from_seconds(ahead / at.road.capacity);
        match self {
            WholeLinks::PointQueue => free_exit,
            WholeLinks::AdnanFowkes(queues) => {
                behind(queues[at.link].join(free_exit.seconds(), pcu))
            }
            WholeLinks::Linear { counted, stretches } => {
                let stretch = &mut stretches[at.link];
                let reached = at.now.max(free_exit - *counted);
                while let Some((_, gone)) = stretch.exits.pop_front_if(|exit| exit.0 <= reached) {
                    stretch.pcu -= gone;
                }
                let exit = behind(stretch.pcu);
                stretch.exits.push_back((exit, pcu));
                stretch.pcu += pcu;
                exit
            }
        }
    }
}
