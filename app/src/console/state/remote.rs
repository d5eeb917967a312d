//! Content that has to be fetched.

use std::marker::PhantomData;
use std::sync::Arc;

use leptos::prelude::*;
use leptos::task::spawn_local;
use serde::de::DeserializeOwned;

use super::context::use_console;
use crate::console::api::{ApiError, Asker, Request, parse};

/// `None` until the first has come.
type Answer = Option<Result<Arc<str>, ApiError>>;

/// The latest answer to a request, which is sent now and whenever what it reads changes.
pub(crate) struct Remote<T> {
    answer: RwSignal<Answer>,
    /// Set to ask again.
    again: RwSignal<Option<Asker>>,
    content: PhantomData<fn() -> T>,
}

impl<T> Clone for Remote<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Remote<T> {}

impl<T: DeserializeOwned + 'static> Remote<T> {
    pub(crate) fn new(request: impl Fn() -> Request + 'static) -> Self {
        let (answer, again) = (RwSignal::default(), RwSignal::default());
        keep_answered(Box::new(request), answer, again);
        Self { answer, again, content: PhantomData }
    }

    /// Also asks again, unnoticed, whenever the directory changes.
    pub(crate) fn live(self) -> Self {
        let (overview, again) = (use_console().overview, self.again);
        Effect::watch(move || overview.track(), move |(), _, _| again.set(Some(Asker::Timer)), false);
        self
    }

    pub(crate) fn reload(self) {
        self.again.try_set(Some(Asker::Person));
    }

    pub(crate) fn get(self) -> Option<Result<T, ApiError>> {
        self.answer.get().map(|answer| parse(&answer?))
    }
}

fn keep_answered(request: Box<dyn Fn() -> Request>, answer: RwSignal<Answer>, again: RwSignal<Option<Asker>>) {
    let (console, latest) = (use_console(), StoredValue::new(0u32));
    Effect::new(move || {
        again.track();
        let asker = again.write_untracked().take().unwrap_or(Asker::Person);
        let (request, number) = (request().asked_by(asker), latest.get_value() + 1);
        latest.set_value(number);
        spawn_local(async move {
            let result = Some(console.send(request).await.map(Arc::from));
            if latest.try_get_value() != Some(number) {
                return;
            }
            let shown = answer.get_untracked();
            let spoils_content = asker == Asker::Timer && matches!((&shown, &result), (Some(Ok(_)), Some(Err(_))));
            if result != shown && !spoils_content {
                answer.set(result);
            }
        });
    });
}
