//! A function of the user's, as the engine's threads call it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use pyo3::prelude::*;
use wardrop::run::Next;

use crate::caller::Caller;

#[derive(Clone)]
pub struct Function {
    pub caller: Caller,
    function: Arc<Py<PyAny>>,
    has_raised: Arc<AtomicBool>,
}

impl Function {
    pub fn new(caller: Caller, function: Py<PyAny>) -> Function {
        Function { caller, function: Arc::new(function), has_raised: Arc::default() }
    }

    /// `None` if it raises.
    pub fn call<T: Send + 'static>(
        &self,
        job: impl FnOnce(&Bound<'_, PyAny>) -> PyResult<T> + Send + 'static,
    ) -> Option<T> {
        let function = self.function.clone();
        let answer = self.caller.call(move |py| job(function.bind(py)));
        self.has_raised.fetch_or(answer.is_none(), Ordering::SeqCst);
        answer
    }

    /// By Ctrl-C.
    pub fn was_interrupted(&self) -> bool {
        self.has_raised.load(Ordering::SeqCst) && self.caller.next() == Next::Stop
    }
}
