//! Cards that show only while there is something to do.

use leptos::prelude::*;
use rolecall_model::Right;
use rolecall_model::wire::{Change, PasswordKind};

use crate::console::parts::{People, PostButton};
use crate::console::state::{Task, use_console, use_directory};
use crate::console::ui::{Actions, Button, Card, Chips, Look, Table};
use crate::listings::impact::Sample;
use crate::words::count;

const MOST_LISTED: usize = 40;

#[component]
pub(super) fn SuspendedTokens(task: Task) -> impl IntoView {
    let (console, directory) = (use_console(), use_directory());
    let row = move |(login, names): (String, Vec<String>)| {
        view! {
            <tr>
                <td class="title"><a href=console.router.user_href(&login)>{login.clone()}</a></td>
                <td data-label="Tokens"><Chips names most=8 /></td>
            </tr>
        }
    };
    view! {
        <Show when=move || !directory.get().ways.suspended_tokens.is_empty()>
            <Card title="Suspended tokens">
                <p class="hint">
                    "Their owners dropped out of the users file and are back. An administrator can let the tokens "
                    "work again."
                </p>
                <Table name="Suspended tokens" columns=&["Owner", "Tokens"]>
                    {move || directory.get().ways.suspended_tokens.clone().into_iter().map(row).collect_view()}
                </Table>
                <Show when=move || console.can(Right::ANY)>
                    <Actions>
                        <PostButton task path="/v1/tokens/restore" done="The tokens work again.">
                            "Restore all"
                        </PostButton>
                    </Actions>
                </Show>
            </Card>
        </Show>
    }
}

#[component]
pub(super) fn UnclaimedAdministrators() -> impl IntoView {
    let directory = use_directory();
    move || {
        let sample = Sample::of(&directory.get().ways.unclaimed_administrators, usize::MAX);
        (sample.total > 0).then(|| view! {
            <Card title="Unclaimed administrators">
                <p class="hint">
                    "No provider has claimed these administrators yet. Whoever one first signs in under such a login "
                    "gets the account."
                </p>
                <People sample />
            </Card>
        })
    }
}

#[component]
pub(super) fn LegacyHashes(task: Task) -> impl IntoView {
    let (console, directory) = (use_console(), use_directory());
    let switch_off = move || {
        let saved = console.save(None, vec![Change::AllowLegacyHashes(false)], "Legacy hashes are no longer accepted.");
        task.run(async { saved.await.map(drop) });
    };
    move || {
        let directory = directory.get();
        let left = directory.users().iter().filter(|(user, _)| user.password == PasswordKind::Legacy);
        let sample = Sample::of(left.map(|(user, _)| &user.login), MOST_LISTED);
        let (left, who) = (sample.total, count(sample.total, "user"));
        let state = match (directory.source.legacy_hashes_allowed, left) {
            (false, 0) => return None,
            (false, _) => format!("These are not accepted, so a new password is needed for {who}:"),
            (true, 0) => "Nobody has a legacy hash any more.".into(),
            (true, _) => {
                format!("Still in use by {who}. Each is replaced at its next sign-in, or when you set a password.")
            }
        };
        let all = (left > MOST_LISTED).then(|| console.router.href("/users?filter=legacyHash"));
        Some(view! {
            <Card title="Legacy hashes">
                <p class="hint">{state}</p>
                <People sample>{all.map(|href| view! { <a href=href>"See all"</a> })}</People>
                <Show when=move || left == 0 && console.can(Right::ADMINISTRATION_EDIT)>
                    <Actions>
                        <Button look=Look::Primary on_press=switch_off>"Switch unsafe-hashes off"</Button>
                    </Actions>
                </Show>
            </Card>
        })
    }
}
