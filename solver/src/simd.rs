//! Eight numbers at a time, on the widest vector instructions that the processor has.
//!
//! Kernels are plain Rust over [`Lanes`]. `vectorised!` compiles one copy for each instruction set
//! and picks at run time; NEON is part of every 64-bit ARM target and needs no copy. Each copy does
//! the same operations in the same order, so all give the same bits.

use std::ops::{Add, AddAssign, Div, Index, IndexMut, Mul, Sub};

pub(crate) const LANES: usize = 8;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(align(64))]
pub(crate) struct Lanes(pub [f64; LANES]);

impl Lanes {
    pub const ZERO: Self = Self([0.0; LANES]);

    #[inline(always)]
    pub fn splat(value: f64) -> Self {
        Self([value; LANES])
    }

    #[inline(always)]
    pub fn from_fn(mut lane_value: impl FnMut(usize) -> f64) -> Self {
        let mut lanes = Self::ZERO;
        for lane in 0..LANES {
            lanes.0[lane] = lane_value(lane);
        }
        keep_loop_scalar();
        lanes
    }

    /// The first values of a slice, wherever it is aligned.
    #[inline(always)]
    pub fn load(values: &[f64]) -> Self {
        Self(*values.first_chunk().expect("a whole block of values"))
    }

    /// `then` in the lanes that are below `other`, and `otherwise` in the rest.
    #[inline(always)]
    pub fn where_below<T: Copy>(
        self,
        other: Self,
        then: [T; LANES],
        mut otherwise: [T; LANES],
    ) -> [T; LANES] {
        for lane in 0..LANES {
            otherwise[lane] = if self.0[lane] < other.0[lane] {
                then[lane]
            } else {
                otherwise[lane]
            };
        }
        otherwise
    }

    #[inline(always)]
    pub fn any_above(self, other: Self) -> bool {
        (0..LANES).fold(false, |any, lane| any | (self.0[lane] > other.0[lane]))
    }

    #[inline(always)]
    pub fn all_above(self, other: Self) -> bool {
        (0..LANES).fold(true, |all, lane| all & (self.0[lane] > other.0[lane]))
    }

    #[inline(always)]
    pub fn map(self, change: impl Fn(f64) -> f64) -> Self {
        Self::from_fn(|lane| change(self.0[lane]))
    }

    #[inline(always)]
    pub fn zip(self, other: Self, combine: impl Fn(f64, f64) -> f64) -> Self {
        Self::from_fn(|lane| combine(self.0[lane], other.0[lane]))
    }

    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        self.zip(other, smaller)
    }

    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        self.zip(other, larger)
    }

    #[inline(always)]
    fn reduce(self, combine: impl Fn(f64, f64) -> f64) -> f64 {
        let [a, b, c, d, e, f, g, h] = self.0;
        combine(
            combine(combine(a, e), combine(c, g)),
            combine(combine(b, f), combine(d, h)),
        )
    }

    #[inline(always)]
    pub fn largest(self) -> f64 {
        self.reduce(larger)
    }

    #[inline(always)]
    pub fn sum(self) -> f64 {
        self.reduce(|a, b| a + b)
    }

    /// The first lane with the largest value.
    #[inline(always)]
    pub fn best_lane(self) -> usize {
        let lanes = Self::from_fn(|lane| lane as f64);
        Self(self.where_below(Self::splat(self.largest()), [f64::INFINITY; LANES], lanes.0))
            .reduce(smaller) as usize
    }
}

/// Stops the compiler from vectorising the loop *round* an operation on lanes, which it would do
/// with gathers, at several times the cost of one instruction for the lanes themselves.
#[inline(always)]
fn keep_loop_scalar() {
    #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
    // SAFETY: there is no instruction.
    unsafe {
        std::arch::asm!("", options(nomem, nostack, preserves_flags));
    }
}

/// One instruction, where `f64::min` needs three to mind NaN.
#[inline(always)]
pub(crate) fn smaller(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

#[inline(always)]
pub(crate) fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

macro_rules! lanewise {
    ($($trait:ident $method:ident),*) => {$(
        impl $trait for Lanes {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                self.zip(other, f64::$method)
            }
        }

        impl $trait<f64> for Lanes {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                self.zip(Self::splat(other), f64::$method)
            }
        }
    )*};
}
lanewise!(Add add, Sub sub, Mul mul, Div div);

impl AddAssign for Lanes {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Index<usize> for Lanes {
    type Output = f64;

    #[inline(always)]
    fn index(&self, lane: usize) -> &f64 {
        &self.0[lane]
    }
}

impl IndexMut<usize> for Lanes {
    #[inline(always)]
    fn index_mut(&mut self, lane: usize) -> &mut f64 {
        &mut self.0[lane]
    }
}

/// Runs a block on the best instruction set. What it calls must be `#[inline(always)]` to gain.
macro_rules! vectorised {
    ($kernel:expr) => {
        $crate::simd::dispatch(
            #[inline(always)]
            || $kernel,
        )
    };
}
pub(crate) use vectorised;

#[cfg(test)]
thread_local! {
    /// Lets tests run the narrower copies on a processor that has wider ones.
    pub(crate) static WIDEST_BITS: std::cell::Cell<u32> = const { std::cell::Cell::new(512) };
}

#[inline(always)]
pub(crate) fn dispatch<R>(kernel: impl FnOnce() -> R) -> R {
    #[cfg(target_arch = "x86_64")]
    {
        #[target_feature(enable = "avx512f,avx512vl,avx512dq,avx512bw,popcnt,bmi1,bmi2")]
        fn avx512<R>(kernel: impl FnOnce() -> R) -> R {
            kernel()
        }
        #[target_feature(enable = "avx2,popcnt,bmi1,bmi2")]
        fn avx2<R>(kernel: impl FnOnce() -> R) -> R {
            kernel()
        }
        static DETECTED_BITS: std::sync::LazyLock<u32> = std::sync::LazyLock::new(|| {
            use std::arch::is_x86_feature_detected as has;
            let avx2 = has!("avx2") && has!("popcnt") && has!("bmi1") && has!("bmi2");
            let avx512 =
                has!("avx512f") && has!("avx512vl") && has!("avx512dq") && has!("avx512bw");
            match (avx2, avx512) {
                (true, true) => 512,
                (true, false) => 256,
                _ => 128,
            }
        });
        let bits = *DETECTED_BITS;
        #[cfg(test)]
        let bits = bits.min(WIDEST_BITS.get());
        match bits {
            // SAFETY: every feature that the function enables was detected above.
            512 => return unsafe { avx512(kernel) },
            // SAFETY: likewise.
            256 => return unsafe { avx2(kernel) },
            _ => {}
        }
    }
    kernel()
}
