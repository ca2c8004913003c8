//! The vector types in AVX2.
//!
//! The invariant behind every `unsafe` here: these types are private and leave this module only as the type arguments
//! that [`run`] passes on, and `run` is called only after [`is_available`] has found the features.

#![allow(unsafe_code)]

use std::arch::x86_64::*;
use std::sync::LazyLock;

use super::{Floats, Isa, Number, VectorJob, Words};

fn is_available() -> bool {
    static FOUND: LazyLock<bool> = LazyLock::new(|| {
        std::env::var_os("MORANGRAPH_NO_SIMD").is_none()
            && is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("fma")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("popcnt")
    });
    *FOUND
}

/// The job's result, or the job itself if the processor lacks the features.
#[inline(always)]
pub fn try_run<J: VectorJob>(job: J) -> Result<J::Output, J> {
    // SAFETY: the processor has every feature that `run` is compiled for.
    if is_available() { Ok(unsafe { run(job) }) } else { Err(job) }
}

#[target_feature(enable = "avx2,fma,bmi1,bmi2,popcnt")]
fn run<J: VectorJob>(job: J) -> J::Output {
    job.run::<Avx2>()
}

struct Avx2;

impl Isa for Avx2 {
    type Doubles = Doubles;
    type Singles = Singles;
    type Words = Integers;
}

macro_rules! intrinsic {
    ($call:expr) => {
        // SAFETY: this module's vector types exist only inside `run`.
        Self(unsafe { $call })
    };
}

macro_rules! floats {
    ($name:ident($register:ty), [$real:ident; $lanes:literal], $splat:ident $max:ident $mul_add:ident,
     $($operator:ident $method:ident $intrinsic:ident),*; $($bit:literal => |$value:ident| $swap:expr),*) => {
        #[derive(Clone, Copy)]
        struct $name($register);

        $(impl std::ops::$operator for $name {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                intrinsic!($intrinsic(self.0, other.0))
            }
        })*

        impl From<f64> for $name {
            #[inline(always)]
            fn from(value: f64) -> Self {
                Self::splat(value as $real)
            }
        }

        impl Number for $name {
            fn is_zero(self) -> bool {
                self.to_array() == [0.0; $lanes]
            }

            #[inline(always)]
            fn share_of(self, whole: Self) -> Self {
                self / intrinsic!($max(Self::splat($real::MIN_POSITIVE).0, whole.0))
            }
        }

        impl Floats<$real> for $name {
            #[inline(always)]
            fn splat(value: $real) -> Self {
                intrinsic!($splat(value))
            }

            #[inline(always)]
            fn load(values: &[$real; $lanes]) -> Self {
                // SAFETY: both types are the same numbers, and `transmute` checks their sizes.
                unsafe { std::mem::transmute(*values) }
            }

            #[inline(always)]
            fn to_array(self) -> [$real; $lanes] {
                // SAFETY: as in `load`.
                unsafe { std::mem::transmute(self) }
            }

            #[inline(always)]
            fn mul_add(self, factor: Self, term: Self) -> Self {
                intrinsic!($mul_add(self.0, factor.0, term.0))
            }

            #[inline(always)]
            fn swapped(self, bit: usize) -> Self {
                match (bit, self.0) {
                    $(($bit, $value) => intrinsic!($swap),)*
                    _ => self,
                }
            }
        }
    };
}

floats!(
    Doubles(__m256d), [f64; 4], _mm256_set1_pd _mm256_max_pd _mm256_fmadd_pd,
    Add add _mm256_add_pd, Sub sub _mm256_sub_pd, Mul mul _mm256_mul_pd, Div div _mm256_div_pd;
    1 => |x| _mm256_permute_pd::<0b0101>(x), 2 => |x| _mm256_permute2f128_pd::<1>(x, x)
);
floats!(
    Singles(__m256), [f32; 8], _mm256_set1_ps _mm256_max_ps _mm256_fmadd_ps,
    Add add _mm256_add_ps, Sub sub _mm256_sub_ps, Mul mul _mm256_mul_ps, Div div _mm256_div_ps;
    1 => |x| _mm256_permute_ps::<0b1011_0001>(x), 2 => |x| _mm256_permute_ps::<0b0100_1110>(x),
    4 => |x| _mm256_permute2f128_ps::<1>(x, x)
);

#[derive(Clone, Copy)]
struct Integers(__m256i);

macro_rules! integer_operations {
    ($($method:ident $intrinsic:ident),*) => {$(
        #[inline(always)]
        fn $method(self, other: Self) -> Self {
            intrinsic!($intrinsic(self.0, other.0))
        }
    )*};
}

impl Words for Integers {
    #[inline(always)]
    fn prefetch<T: Copy>(value: &T) {
        // SAFETY: it reads nothing, and every x86-64 processor has it.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(std::ptr::from_ref(value).cast()) }
    }

    integer_operations!(
        add _mm256_add_epi64, sub _mm256_sub_epi64, and _mm256_and_si256, or _mm256_or_si256, xor _mm256_xor_si256,
        not_and _mm256_andnot_si256, shl _mm256_sllv_epi64, shr _mm256_srlv_epi64,
        equals _mm256_cmpeq_epi64, exceeds _mm256_cmpgt_epi64
    );

    #[inline(always)]
    fn load(words: [u64; 4]) -> Self {
        // SAFETY: both types are four integers.
        unsafe { std::mem::transmute(words) }
    }

    #[inline(always)]
    fn to_array(self) -> [u64; 4] {
        // SAFETY: both types are four integers.
        unsafe { std::mem::transmute(self) }
    }

    #[inline(always)]
    fn signs(self) -> u32 {
        // SAFETY: `Integers` exist only inside `run`.
        unsafe { _mm256_movemask_pd(_mm256_castsi256_pd(self.0)) as u32 }
    }

    #[inline(always)]
    fn gather(self, table: &[[u64; 2]]) -> [Self; 2] {
        let first = table.as_ptr().cast::<i64>();
        let last = table.len().checked_sub(1).expect("the table is not empty");
        let index = self.and(Self::splat(last as u64));
        let offset = index.add(index).0;
        // SAFETY: `Integers` exist only inside `run`, and masking leaves no index above the last.
        unsafe {
            [Self(_mm256_i64gather_epi64::<8>(first, offset)), Self(_mm256_i64gather_epi64::<8>(first.add(1), offset))]
        }
    }
}
