//! Reads any bytes as a users file, and edits those that are one.
#![no_main]

#[path = "../../server/tests/it/support/exercise.rs"]
mod exercise;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| exercise::exercise(bytes));
