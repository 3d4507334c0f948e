//! A rule on flows, written in Python. While it runs, the engine waits and answers its questions.

use std::sync::mpsc::{self, Sender};
use std::thread;

use pyo3::prelude::*;
use pyo3_arrow::PyRecordBatch;
use wardrop::run::offer_more;
use wardrop_network::PathId;
use wardrop_reassign::flows::Offer;

use crate::columns::{batch, from_bytes, integers, link_table, path_links, reals, text};
use crate::faults::error;
use crate::function::Function;

/// The rows, and the links of the paths that Python has not seen before.
type Shown = (PyRecordBatch, [PyRecordBatch; 2]);

enum Message {
    /// With a penalty for each link.
    More(Vec<f64>, Sender<Shown>),
    /// The flows, unless the function raised.
    Done(Option<Vec<f64>>),
}

#[pyclass(frozen, module = "wardrop._native")]
struct Search(Sender<Message>);

#[pymethods]
impl Search {
    fn more(&self, py: Python<'_>, penalties: &[u8]) -> PyResult<Shown> {
        let (reply, answer) = mpsc::channel();
        let _unheard_once_over = self.0.send(Message::More(from_bytes(penalties), reply)).is_ok();
        let shown = py.detach(move || answer.recv());
        shown.map_err(|_| error("this iteration is over: ask for more paths within the rule"))
    }
}

pub struct FlowRule {
    function: Function,
    head_start: u32,
    /// Python keeps the links of so many paths.
    shown: usize,
}

impl FlowRule {
    pub fn new(function: Function, head_start: u32) -> FlowRule {
        FlowRule { function, head_start, shown: 0 }
    }

    pub fn choose(&mut self, offer: &mut Offer<'_>) {
        let ((messages, inbox), function) = (mpsc::channel(), self.function.clone());
        let (iteration, model) = (offer.evidence.iteration + self.head_start, offer.evidence.model);
        let (tables, search) = ([groups(offer), link_table(model)], Search(messages.clone()));
        let arguments = (iteration, model.settings.seed, tables, self.show(offer), search);
        let ask = move || {
            let flows = function.call(|rule| Ok(from_bytes(rule.call1(arguments)?.extract()?)));
            messages.send(Message::Done(flows)).is_ok()
        };
        thread::spawn(ask);
        for message in inbox {
            match message {
                Message::More(penalties, reply) => {
                    offer_more(offer, &penalties);
                    let _no_one_else_waits = reply.send(self.show(offer)).is_ok();
                }
                Message::Done(flows) => {
                    if let Some(Err(cause)) = flows.map(|flows| offer.assign(&flows)) {
                        self.function.caller.refuse(cause);
                    }
                    return;
                }
            }
        }
    }

    fn show(&mut self, offer: &Offer<'_>) -> Shown {
        let (rows, paths) = (|| offer.rows().iter(), &offer.itineraries().paths);
        let new = std::mem::replace(&mut self.shown, paths.len())..paths.len();
        let table = batch([
            integers("group", rows().map(|row| row.group.index())),
            integers("path", rows().map(|row| row.path.index())),
            reals("flow", rows().map(|row| row.flow)),
            reals("cost", rows().map(|row| row.cost)),
            reals("demand", rows().map(|row| row.demand)),
            integers("best", rows().map(|row| row.is_best.into())),
        ]);
        (table, path_links(offer.evidence.graph, new.map(|path| paths.get(PathId::new(path)))))
    }
}

fn groups(offer: &Offer<'_>) -> PyRecordBatch {
    let (model, vehicles) = (offer.evidence.model, offer.evidence.vehicles);
    let (groups, zones) = (|| vehicles.groups.iter(), &model.network.zones);
    let periods = || groups().map(|group| vehicles.intervals.bounds(group.interval));
    batch([
        text("o_zone_id", groups().map(|group| &*zones[group.origin].id)),
        text("d_zone_id", groups().map(|group| &*zones[group.destination].id)),
        text("class", groups().map(|group| &*model.settings.classes[group.class].name)),
        reals("start", periods().map(|period| period.0.seconds())),
        reals("end", periods().map(|period| period.1.seconds())),
    ])
}
