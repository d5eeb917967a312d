//! How many sign-ins run at once, and in which order.

use tokio::sync::{Mutex, MutexGuard, Semaphore, SemaphorePermit};

use crate::auth::loose_form;
use crate::directory::{Error, Result};

/// Bounds the sign-ins in progress, and makes those of one login take turns, so that guesses sent all at once
/// meet the throttle like guesses sent one by one.
#[derive(Debug)]
pub(crate) struct Admission {
    places: Semaphore,
    turns: [Mutex<()>; 64],
}

impl Admission {
    pub(crate) fn new(hashing_threads: usize) -> Self {
        Self { places: Semaphore::new(16 * hashing_threads), turns: std::array::from_fn(|_| Mutex::default()) }
    }

    pub(super) fn place(&self) -> Result<SemaphorePermit<'_>> {
        self.places.try_acquire().map_err(|_| Error::Busy)
    }

    pub(super) async fn enter(&self, login: &str) -> Result<(SemaphorePermit<'_>, MutexGuard<'_, ()>)> {
        let place = self.place()?;
        let sum = loose_form(login).bytes().fold(0usize, |sum, byte| sum.wrapping_mul(31).wrapping_add(byte.into()));
        Ok((place, self.turns[sum % self.turns.len()].lock().await))
    }
}
