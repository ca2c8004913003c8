//! The memory that a solver may take.

use crate::error::SAMPLE_INSTEAD;
use crate::{Error, Result};

#[derive(Clone, Copy)]
pub(super) struct Allowance {
    pub bytes: f64,
    /// The size of the graph, for the refusal.
    pub n_nodes: usize,
}

impl Allowance {
    /// Fails unless `needed` bytes are allowed. `how` completes "solving this graph".
    pub fn require(self, needed: f64, how: &str) -> Result<()> {
        if needed <= self.bytes {
            return Ok(());
        }
        let gib = |bytes: f64| match bytes / 2f64.powi(30) {
            size if size < 1e6 => format!("{size:.1} GiB"),
            size if size < 1e12 => format!("{size:.1e} GiB"),
            _ => "over 1e12 GiB".into(),
        };
        Err(Error::TooLarge(format!(
            "solving this graph of {} nodes {how} needs {} of memory, and {} is available; {SAMPLE_INSTEAD}",
            self.n_nodes,
            gib(needed),
            gib(self.bytes)
        )))
    }
}
