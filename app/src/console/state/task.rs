//! A request that a button starts.

use std::pin::Pin;

use leptos::prelude::*;
use leptos::task::spawn_local;

use super::context::{Console, use_console};
use crate::console::api::ApiError;
use crate::sentence;

/// At most one runs at a time, and its error stays until the next starts or it is cleared.
#[derive(Clone, Copy)]
pub(crate) struct Task {
    console: Console,
    is_busy: RwSignal<bool>,
    error: RwSignal<Option<String>>,
}

impl Task {
    pub(crate) fn new() -> Self {
        Self { console: use_console(), is_busy: RwSignal::default(), error: RwSignal::default() }
    }

    pub(crate) fn is_busy(self) -> bool {
        self.is_busy.get()
    }

    pub(crate) fn error(self) -> Option<String> {
        self.error.get()
    }

    /// Shows `message` without sending anything.
    pub(crate) fn fail(self, message: String) {
        self.error.set(Some(message));
    }

    pub(crate) fn clear_error(self) {
        self.error.maybe_update(|error| error.take().is_some());
    }

    pub(crate) fn run(self, work: impl Future<Output = Result<(), ApiError>> + 'static) {
        self.spawn(Box::pin(work));
    }

    /// Not generic, so that the module holds it once.
    fn spawn(self, work: Pin<Box<dyn Future<Output = Result<(), ApiError>>>>) {
        if self.is_busy.get_untracked() {
            return;
        }
        self.is_busy.set(true);
        self.clear_error();
        spawn_local(async move {
            let error = work.await.err().map(|error| error.message);
            self.is_busy.try_set(false);
            // If the screen or dialog is gone by now, the error comes back. It must not go unnoticed.
            if let Some(unseen) = self.error.try_set(error).flatten() {
                self.console.announce(format!("That did not work. {}", sentence(&unseen)));
            }
        });
    }
}
