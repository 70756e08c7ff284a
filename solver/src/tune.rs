//! Knobs for tuning.
#![allow(unused)]
macro_rules! tune {
    ($name:literal, $default:expr) => {{
        static VALUE: std::sync::LazyLock<f64> = std::sync::LazyLock::new(|| std::env::var($name).map_or($default as f64, |text| text.parse().unwrap()));
        *VALUE
    }};
}
pub(crate) use tune;
macro_rules! trace {
    ($level:literal, $($arg:tt)*) => { if $crate::tune::tune!("V", 0) >= $level as f64 { eprintln!($($arg)*); } };
}
pub(crate) use trace;
thread_local! { pub static WORK: std::cell::Cell<f64> = const { std::cell::Cell::new(0.0) }; }
#[inline(always)]
pub fn work(ns: f64) { WORK.set(WORK.get() + ns); }
