//! A modal dialog.

use leptos::html;
use leptos::prelude::*;

/// What closes a dialog. Closing it, rather than removing it, gives the focus back to where it was.
#[derive(Clone, Copy, Default)]
pub(crate) struct DialogHandle(NodeRef<html::Dialog>);

impl DialogHandle {
    pub(crate) fn is_open(self) -> bool {
        self.0.try_get_untracked().flatten().is_some_and(|dialog| dialog.open())
    }

    pub(crate) fn close(self) {
        if let Some(dialog) = self.0.try_get_untracked().flatten() {
            dialog.close();
        }
    }
}

/// It opens when it is drawn, with the focus on its first control. Its owner removes it once `on_close` has run.
#[component]
pub(crate) fn Dialog(
    #[prop(into)] title: String,
    handle: DialogHandle,
    #[prop(into)] on_close: Callback<()>,
    children: Children,
) -> impl IntoView {
    let (element, name) = (handle.0, title.clone());
    Effect::new(move || drop(element.get().map(|dialog| dialog.show_modal())));
    view! {
        <dialog node_ref=element aria-label=name on:close=move |_: web_sys::Event| _ = on_close.try_run(())>
            <h2>{title}</h2>
            {children()}
        </dialog>
    }
}
