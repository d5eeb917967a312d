//! The users who are ticked, and what can be done to them all.

use std::collections::BTreeSet;
use std::sync::Arc;

use leptos::prelude::*;
use rolecall_model::Member;

use crate::console::parts::BulkDialog;
use crate::console::state::use_console;
use crate::console::ui::{Button, Checkbox, Look};
use crate::forms::bulk::Bulk;

#[derive(Clone, Copy)]
pub(super) struct Selection {
    logins: RwSignal<BTreeSet<String>>,
    /// All that match, on any page.
    found: Memo<Vec<Arc<Member>>>,
}

impl Selection {
    pub(super) fn new(found: Memo<Vec<Arc<Member>>>) -> Self {
        Self { logins: RwSignal::default(), found }
    }

    fn set<'a>(self, logins: impl IntoIterator<Item = &'a String>, is_ticked: bool) {
        let mut ticked = self.logins.write();
        for login in logins {
            if is_ticked {
                ticked.insert(login.clone());
            } else {
                ticked.remove(login);
            }
        }
    }

    fn clear(self) {
        self.logins.set(BTreeSet::new());
    }
}

#[component]
pub(super) fn TickOne(selection: Selection, login: String) -> impl IntoView {
    let (name, login) = (format!("Select {login}"), StoredValue::new(login));
    let is_checked = Signal::derive(move || selection.logins.read().contains(&login.get_value()));
    let on_change = Callback::new(move |is_ticked| selection.set([&login.get_value()], is_ticked));
    view! { <Checkbox name is_checked on_change /> }
}

#[component]
pub(super) fn TickAll(selection: Selection) -> impl IntoView {
    let is_checked = Signal::derive(move || {
        let ticked = selection.logins.read();
        !ticked.is_empty() && selection.found.read().iter().all(|user| ticked.contains(&user.login))
    });
    let on_change = Callback::new(move |is_ticked| {
        selection.set(selection.found.get_untracked().iter().map(|user| &user.login), is_ticked);
    });
    view! { <Checkbox name="Select all that match" is_checked on_change /> }
}

#[component]
pub(super) fn BulkBar(selection: Selection) -> impl IntoView {
    let (console, asked) = (use_console(), RwSignal::new(None));
    let button = move |bulk: Bulk| {
        view! {
            <Show when=move || console.can(bulk.needs())>
                <Button look=Look::Small on_press=move || asked.set(Some(bulk))>{bulk.verb()} "…"</Button>
            </Show>
        }
    };
    let dialog = move |bulk| {
        let logins = selection.logins.get_untracked().into_iter().collect();
        view! { <BulkDialog bulk logins on_close=move || asked.set(None) on_done=move || selection.clear() /> }
    };
    view! {
        <Show when=move || !selection.logins.read().is_empty()>
            <div class="bulk-bar">
                {move || format!("{} selected", selection.logins.read().len())}
                {Bulk::ALL.into_iter().map(button).collect_view()}
                <Button look=Look::Link on_press=move || selection.clear()>"Clear"</Button>
            </div>
        </Show>
        {move || asked.get().map(dialog)}
    }
}
