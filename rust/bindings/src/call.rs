//! Calls into the engine: the GIL, signals, progress and errors.

use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::OnceLock;

use morangraph_core::{Control, Error};
use numpy::{Element, PyReadonlyArray1};
use pyo3::exceptions::{PyKeyboardInterrupt, PyValueError};
use pyo3::import_exception;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

import_exception!(morangraph, MoranError);
import_exception!(morangraph, GraphError);
import_exception!(morangraph, TooLargeError);
import_exception!(morangraph, ConvergenceError);

pub fn to_python(error: Error) -> PyErr {
    let raise: fn(Py<PyAny>) -> PyErr = match error {
        Error::Graph(_) => GraphError::new_err,
        Error::Argument(_) => PyValueError::new_err,
        Error::TooLarge(_) => TooLargeError::new_err,
        Error::Convergence(_) => ConvergenceError::new_err,
        Error::System(_) => MoranError::new_err,
        Error::OverLimit => MoranError::new_err,
        Error::Stopped => return PyKeyboardInterrupt::new_err(()),
    };
    let with_advice = |py: Python<'_>| -> PyResult<Py<PyAny>> {
        Ok(py.import("morangraph._support.advice")?.call_method1("advice", (error.to_string(),))?.unbind())
    };
    Python::attach(with_advice).map_or_else(|failure| failure, raise)
}

/// A copy that is safe from other Python threads, which may write to the array once the GIL is released.
pub fn copied<T: Element + Copy>(array: &PyReadonlyArray1<T>) -> PyResult<Vec<T>> {
    let Ok(items) = array.as_slice() else {
        // An array that arrived inside a network message may begin at any byte. NumPy's own copy is aligned.
        return Ok(array.call_method0("copy")?.extract::<PyReadonlyArray1<T>>()?.as_slice()?.to_vec());
    };
    let mut copy = Vec::new();
    copy.try_reserve_exact(items.len())
        .map_err(|_| TooLargeError::new_err("there is no memory for a copy of an array; use a smaller graph"))?;
    copy.extend_from_slice(items);
    Ok(copy)
}

/// Runs `job` with the GIL released. A signal, or an exception from `progress(done, total)`, stops it and is raised.
pub fn run<T: Send>(
    py: Python<'_>,
    threads: Option<usize>,
    progress: Option<Py<PyAny>>,
    job: impl FnOnce(&Control) -> Result<T, Error> + Send,
) -> PyResult<T> {
    run_within(py, threads, progress, u64::MAX, job)
}

fn run_within<T: Send>(
    py: Python<'_>,
    threads: Option<usize>,
    progress: Option<Py<PyAny>>,
    most_work: u64,
    job: impl FnOnce(&Control) -> Result<T, Error> + Send,
) -> PyResult<T> {
    let report = |py: Python<'_>, done: u64, total: u64| match &progress {
        Some(progress) if total > 0 => progress.call1(py, (done, total)).map(drop),
        _ => Ok(()),
    };
    let raised = OnceLock::new();
    let supervisor = |done, total| {
        let outcome = Python::attach(|py| py.check_signals().and_then(|()| report(py, done, total)));
        outcome.map_err(|error| raised.set(error)).is_ok()
    };
    let control = Control::new(threads).limited_to(most_work).supervised(&supervisor);
    let outcome = py.detach(|| catch_unwind(AssertUnwindSafe(|| job(&control))));
    let (_, total) = control.progress();
    if let Some(error) = raised.into_inner() {
        return Err(error);
    }
    let bug = |_| MoranError::new_err("the engine failed; this is a bug in morangraph, please report it");
    let value = outcome.map_err(bug)?.map_err(to_python)?;
    report(py, total, total)?;
    Ok(value)
}

/// Python's `Task`: some of the numbered blocks of a seed, for any engine that samples.
#[derive(FromPyObject)]
pub struct Task {
    seed: u64,
    first: u64,
    size: u64,
    /// For an engine whose blocks go on from where they stopped, the state of each.
    pub states: Vec<PyBackedBytes>,
    most_work: u64,
    threads: Option<usize>,
    progress: Option<Py<PyAny>>,
}

/// What a task made, and its work in the engine's own unit.
#[derive(IntoPyObject)]
pub struct Done<T> {
    blocks: Vec<T>,
    work: u64,
}

impl Task {
    /// The blocks that `job` makes of the seed and the numbers, each converted; or `None` if they need too much work.
    pub fn run<Made: Send, Converted>(
        self,
        py: Python<'_>,
        job: impl FnOnce(u64, Range<u64>, &Control) -> Result<Vec<Made>, Error> + Send,
        convert: impl FnMut(Made) -> Converted,
    ) -> PyResult<Option<Done<Converted>>> {
        let numbers = self.first..self.first + self.size;
        let made = run_within(py, self.threads, self.progress, self.most_work, |control| {
            match job(self.seed, numbers, control).and_then(|blocks| Ok((blocks, control.counted_work()?))) {
                Err(Error::OverLimit) => Ok(None),
                made => made.map(Some),
            }
        })?;
        Ok(made.map(|(blocks, work)| Done { blocks: blocks.into_iter().map(convert).collect(), work }))
    }
}
