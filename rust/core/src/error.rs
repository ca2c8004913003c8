//! The engine's errors.

/// Everything that can go wrong in the engine. Each message is fit to show to a user.
///
/// Advice names the Python package's arguments and functions in backticks, so that each front end can spell them.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Error {
    /// The graph is malformed, or the process on it need never end.
    #[error("{0}")]
    Graph(String),
    /// Some other argument is out of range.
    #[error("{0}")]
    Argument(String),
    /// The job does not fit in memory.
    #[error("{0}")]
    TooLarge(String),
    /// A solver cannot vouch for its answer.
    #[error("{0}")]
    Convergence(String),
    /// The operating system refused a resource.
    #[error("{0}")]
    System(String),
    /// The call has done more work than its limit allows.
    #[error("over the limit on work")]
    OverLimit,
    /// The supervisor asked the work to stop.
    #[error("stopped")]
    Stopped,
}

/// The advice that ends a message when an exact solver fails.
pub(crate) const SAMPLE_INSTEAD: &str =
    r#"use `fixation_probability()` or `fixation_time()` with `method="auto"`, or `simulate()`"#;

pub type Result<T> = std::result::Result<T, Error>;
