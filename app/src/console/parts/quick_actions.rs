//! The one-click actions on a user: switching them off or on, and declaring one whom only a provider knows.

use std::sync::Arc;

use leptos::prelude::*;
use rolecall_model::wire::{Change, Status, UserEdit};
use rolecall_model::{Member, Right};

use crate::console::state::{Task, use_console};
use crate::console::ui::{Button, Look};

/// In a row, the buttons are small and name their user to a screen reader.
#[component]
pub(crate) fn QuickActions(user: Arc<Member>, task: Task, #[prop(optional)] in_a_row: bool) -> impl IntoView {
    let (console, login) = (use_console(), &user.login);
    let action = |verb: &'static str, result: &str, change: Change| {
        let done = format!("{login} {result}.");
        let on_press = move || {
            let (change, done) = (change.clone(), done.clone());
            task.run(async move { console.save(None, vec![change], &done).await.map(drop) });
        };
        let (look, name) = if in_a_row { (Look::Small, Some(format!("{verb} {login}"))) } else { (Look::Plain, None) };
        view! { <Button look name on_press>{verb}</Button> }
    };
    let declare = (!user.declared && console.can(Right::ADMINISTRATION_WRITE)).then(|| {
        let entry = UserEdit { login: login.clone(), ..UserEdit::default() };
        action("Declare", "is now in the users file", Change::CreateUser(entry))
    });
    let switch = console.can(Right::ADMINISTRATION_EDIT).then(|| match user.status {
        Status::Active => action("Disable", "is disabled", Change::DisableUser(login.clone())),
        _ => action("Enable", "is enabled", Change::EnableUser(login.clone())),
    });
    (declare, switch)
}
