//! What serves the fuzzers and the benchmarks. It is no part of the promised API.

#[doc(hidden)]
pub mod benchmarking;
#[cfg(any(test, fuzzing))]
#[doc(hidden)]
pub mod fuzzing;
#[cfg(test)]
pub(crate) mod peers;
#[doc(hidden)]
pub mod simulation;
