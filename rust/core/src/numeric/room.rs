//! Memory that may be refused. A failed allocation would abort the process, and with it the user's interpreter.
//!
//! A large vector comes from [`reserved`]. A stage that makes many smaller ones first calls [`require`] with their sum.

use std::hint::black_box;

use crate::{Error, Result};

/// Less than this is not worth asking about: it comes out of the margin.
const SMALL: usize = 1 << 18;
/// What must be left over for small allocations, such as that of the error's own message.
const MARGIN: usize = 8 << 20;

/// An empty vector with room for `len` items. Its pages cost nothing until they are written.
pub(crate) fn reserved<T>(len: usize) -> Result<Vec<T>> {
    let mut vector = Vec::new();
    let bytes = len.saturating_mul(size_of::<T>());
    if vector.try_reserve_exact(len).is_ok() && (bytes < SMALL || is_free(MARGIN)) {
        return Ok(vector);
    }
    drop(vector);
    Err(refusal(bytes))
}

/// Fails unless the system would grant this many more bytes now.
#[inline]
pub(crate) fn require(bytes: usize) -> Result<()> {
    if bytes < SMALL || is_free(bytes.saturating_add(MARGIN)) { Ok(()) } else { Err(refusal(bytes)) }
}

fn is_free(bytes: usize) -> bool {
    let mut probe = Vec::<u8>::new();
    let granted = probe.try_reserve_exact(bytes).is_ok();
    // The compiler may take an allocation that is never used to have succeeded.
    black_box(&mut probe);
    granted
}

#[cold]
pub(crate) fn refusal(bytes: usize) -> Error {
    Error::TooLarge(format!(
        "the system refused another {} MiB of memory; free some, raise the limit (ulimit), use fewer threads, or ask \
         for a smaller job",
        bytes.div_ceil(1 << 20)
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_no_machine_has_is_an_error() {
        for len in [1 << 58, usize::MAX] {
            assert!(matches!(reserved::<f64>(len), Err(Error::TooLarge(_))));
            assert!(matches!(require(len), Err(Error::TooLarge(_))));
        }
        assert!(reserved::<f64>(1 << 20).unwrap().capacity() >= 1 << 20);
    }
}
