//! Run-time choice of vector instructions, so that one wheel runs on every x86-64 processor.

/// Runs `job`, compiled for AVX2 if the processor has it. Only what is inlined into `job` gains from that.
///
/// No fused multiply-add is used, so both versions give the same bits. Setting the environment variable
/// `MORANGRAPH_NO_SIMD` forces the plain one.
#[inline(always)]
#[allow(unsafe_code)]
pub(crate) fn vectorised<T>(job: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    {
        #[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
        fn with_avx2<T>(job: impl FnOnce() -> T) -> T {
            job()
        }
        if has_avx2() {
            // SAFETY: `has_avx2` found every feature that `with_avx2` is compiled for.
            return unsafe { with_avx2(job) };
        }
    }
    job()
}

#[cfg(target_arch = "x86_64")]
fn has_avx2() -> bool {
    static FOUND: std::sync::LazyLock<bool> = std::sync::LazyLock::new(|| {
        std::env::var_os("MORANGRAPH_NO_SIMD").is_none()
            && is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("popcnt")
    });
    *FOUND
}
