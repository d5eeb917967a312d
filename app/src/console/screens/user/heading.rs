//! The name and state of a user, and what can be done to them as a whole.

use std::sync::Arc;

use leptos::prelude::*;
use rolecall_model::{Member, Right};

use super::editing::Editing;
use crate::console::api::encode;
use crate::console::parts::{BulkDialog, QuickActions, UserBadges};
use crate::console::state::{Task, use_console, use_directory};
use crate::console::ui::{Button, ButtonLink, Heading, Look, TaskProblem};
use crate::forms::bulk::Bulk;

#[component]
pub(super) fn UserHeading(editing: Editing) -> impl IntoView {
    let (console, directory, task, is_deleting) = (use_console(), use_directory(), Task::new(), RwSignal::new(false));
    let router = console.router;
    let badges = move || {
        // Being throttled is a fact of the directory, not of the user.
        directory.track();
        editing.latest.get().map(|user| view! { <UserBadges user /> })
    };
    let actions = move |user: Arc<Member>| {
        let compare = router.href(&format!("/compare?left={}", encode(&user.login)));
        let is_in_reach = !editing.is_out_of_reach.get();
        view! {
            <ButtonLink href=compare>"Compare"</ButtonLink>
            {is_in_reach.then(|| view! { <QuickActions user task /> })}
            <Show when=move || is_in_reach && console.can(Right::ADMINISTRATION_WRITE)>
                <Button look=Look::Risky on_press=move || is_deleting.set(true)>"Delete"</Button>
            </Show>
        }
    };
    view! {
        <Heading title=move || editing.login.get().unwrap_or_else(|| "New user".into()) subtitle=badges>
            {move || editing.latest.get().map(actions)}
        </Heading>
        <TaskProblem task />
        <Show when=move || is_deleting.get()>
            <BulkDialog
                bulk=Bulk::Delete
                logins=Vec::from_iter(editing.login.get_untracked())
                on_close=move || is_deleting.set(false)
                on_done=move || router.leave_for(&router.href("/users"))
            />
        </Show>
    }
}
