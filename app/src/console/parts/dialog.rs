//! A modal dialog that confirms a change.

use std::sync::Arc;

use leptos::html::Dialog;
use leptos::prelude::*;
use rolecall_model::wire::Change;

use super::basics::{button, form, group, live, nothing, submit_button, task_error};
use crate::console::state::{Console, Task};

/// What a dialog asks, and what it does on a yes.
pub struct Question {
    pub title: String,
    /// The label of the button that confirms.
    pub verb: &'static str,
    pub is_destructive: bool,
    /// What is announced afterwards.
    pub done: String,
    /// The version of the directory that the preview rests on, and the changes.
    pub changes: Box<dyn Fn() -> (Option<i64>, Vec<Change>) + Send + Sync>,
    pub preview: Box<dyn Fn() -> AnyView + Send + Sync>,
    pub then: Box<dyn Fn() + Send + Sync>,
}

/// The place of a view's dialog.
#[derive(Clone, Copy, Default)]
pub struct Asker(RwSignal<Option<Arc<Question>>>);

impl Asker {
    pub fn ask(self, question: Question) {
        self.0.set(Some(question.into()));
    }

    pub fn view(self, console: Console) -> AnyView {
        live(move || self.0.get().map_or_else(nothing, |question| untrack(|| self.dialog(console, question))))
    }

    fn dialog(self, console: Console, question: Arc<Question>) -> AnyView {
        let (element, task) = (NodeRef::<Dialog>::new(), Task::default());
        Effect::new(move || {
            element.get().and_then(|dialog| dialog.show_modal().ok());
        });
        // Closing the element, rather than removing it, gives the focus back to the button that opened it.
        let close = move || element.try_get_untracked().flatten().into_iter().for_each(|dialog| dialog.close());
        let (title, preview) = (question.title.clone(), (question.preview)());
        let confirm_button =
            submit_button(if question.is_destructive { "danger" } else { "primary" }, question.verb, task);
        let confirm = move || {
            let (question, (version, changes)) = (question.clone(), (question.changes)());
            task.run(async move {
                console.save(version, changes, &question.done).await?;
                close();
                (question.then)();
                Ok(())
            });
        };
        let content =
            vec![preview, task_error(task), group("actions end", vec![button("", "Cancel", close), confirm_button])];
        view! {
            <dialog node_ref=element aria-labelledby="dialog-title" on:close=move |_: web_sys::Event| drop(self.0.try_set(None))>
                <h2 id="dialog-title">{title}</h2>
                {form("stack", confirm, content)}
            </dialog>
        }
        .into_any()
    }
}
