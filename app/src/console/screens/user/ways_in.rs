//! What a saved user signs in with, and what can be done about it.

use std::sync::Arc;

use leptos::prelude::*;
use rolecall_model::Member;
use rolecall_model::wire::{AccountChange, Change, Invitation, PasswordKind};

use super::editing::Editing;
use crate::console::api::encode;
use crate::console::parts::ChangeDialog;
use crate::console::state::{now, use_console};
use crate::console::ui::{Ago, Banner, Button, Fact, Facts, Look, Secret, local_time};

#[derive(Clone, Copy)]
enum Action {
    Invite,
    Withdraw,
    ResetFactors,
    ResetPasskeys,
    MarkService,
    MarkPerson,
}

impl Action {
    /// The verb, and the question without its login.
    fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::Invite => ("Make a link", "Make a one-time link for"),
            Self::Withdraw => ("Withdraw", "Withdraw the link of"),
            Self::ResetFactors => ("Reset", "Reset the second factor of"),
            Self::ResetPasskeys => ("Remove all", "Remove the passkeys of"),
            Self::MarkService => ("Make it a service account", "Make a service account of"),
            Self::MarkPerson => ("Make it a person", "Make a person's account of"),
        }
    }

    fn explanation(self) -> &'static str {
        match self {
            Self::Invite => {
                "Whoever has the link can set their password, once. It skips no second factor, and an earlier link stops working."
            }
            Self::Withdraw => "The link stops working.",
            Self::ResetFactors => {
                "Their app, recovery codes and passkeys stop working, and their sessions end. Make sure that it is really they who ask."
            }
            Self::ResetPasskeys => "Their sessions end. Make sure that it is really they who ask.",
            Self::MarkService => "It never signs in again, and its sessions end. You make its tokens here.",
            Self::MarkPerson => "They can sign in again. Their tokens are revoked, since others may have made them.",
        }
    }

    fn changes(self, login: String) -> (Vec<Change>, Option<AccountChange>) {
        let of_account = match self {
            Self::ResetFactors => return (vec![Change::ResetTotp(login)], None),
            Self::Invite => AccountChange::Invite,
            Self::Withdraw => AccountChange::WithdrawLink,
            Self::ResetPasskeys => AccountChange::ResetPasskeys,
            Self::MarkService => AccountChange::MarkService,
            Self::MarkPerson => AccountChange::MarkPerson,
        };
        (Vec::new(), Some(of_account(login)))
    }
}

#[component]
pub(super) fn WaysIn(editing: Editing) -> impl IntoView {
    let asked = RwSignal::new(None);
    let dialog = move |action: Action| {
        let (login, (verb, question)) = (editing.login.get_untracked().unwrap_or_default(), action.words());
        let done = match action {
            Action::ResetFactors => format!("{login} no longer has a second factor."),
            _ => format!("Saved {login}."),
        };
        let (changes, account) = action.changes(login.clone());
        let look = if matches!(action, Action::ResetFactors | Action::ResetPasskeys) {
            Look::Destructive
        } else {
            Look::Primary
        };
        view! {
            <ChangeDialog title=format!("{question} {login}?") verb look done changes account on_close=move || asked.set(None)>
                <p class="hint">{action.explanation()}</p>
            </ChangeDialog>
        }
    };
    view! {
        <NewLink editing />
        {move || editing.latest.get().map(|user| view! { <SignInFacts user may_edit=editing.may_edit.get() asked /> })}
        {move || asked.get().map(dialog)}
    }
}

/// The link that was made here, for as long as it is the user's.
#[component]
fn NewLink(editing: Editing) -> impl IntoView {
    let made = use_console().invitation;
    let is_theirs = move |made: &Invitation| {
        editing
            .latest
            .get()
            .is_some_and(|user| user.login == made.login && user.ways().link_expires == Some(made.expires))
    };
    let shown = Memo::new(move |_| made.get().filter(is_theirs));
    move || {
        let Invitation { login, link, .. } = shown.get()?;
        Some(view! { <Banner>{format!("Copy this link now, and hand it to {login}.")} <Secret text=link.0 /></Banner> })
    }
}

#[component]
fn SignInFacts(user: Arc<Member>, may_edit: bool, asked: RwSignal<Option<Action>>) -> impl IntoView {
    let audit = use_console().router.href(&format!("/audit?login={}", encode(&user.login)));
    let (ways, has_factor, last_login, previous_login) =
        (user.ways().clone(), user.totp, user.last_login, user.previous_login);
    let is_of_file = user.provider == "file";
    let takes_link = !ways.service && (is_of_file || user.password != PasswordKind::None);
    let offer = move |action: Action, applies: bool| {
        (may_edit && applies).then(|| {
            view! { " · " <Button look=Look::Link on_press=move || asked.set(Some(action))>{action.words().0}</Button> }.into_any()
        })
    };
    let stored = match user.password {
        PasswordKind::None => "None",
        PasswordKind::Bcrypt => "bcrypt",
        PasswordKind::Argon2id => "argon2id",
        PasswordKind::Legacy => "Legacy md5 or sha",
        PasswordKind::Unusable => "Unusable: nothing matches it",
    };
    let link = match ways.link_expires {
        Some(end) => format!("{} {}", if now() < end { "Unused, good until" } else { "Expired" }, local_time(end)),
        None => "None".into(),
    };
    let (has_link, has_passkey, is_service) = (ways.link_expires.is_some(), ways.passkey, ways.service);
    let (kind, other_kind) =
        if is_service { ("A machine", Action::MarkPerson) } else { ("A person", Action::MarkService) };
    view! {
        <Facts>
            <Fact name="Stored hash">{stored}</Fact>
            <Fact name="One-time link">{link} {offer(Action::Invite, takes_link)} {offer(Action::Withdraw, has_link)}</Fact>
            <Fact name="Second factor">{if has_factor { "Enrolled" } else { "None" }} {offer(Action::ResetFactors, has_factor)}</Fact>
            <Fact name="Passkeys">{if has_passkey { "Yes" } else { "None" }} {offer(Action::ResetPasskeys, has_passkey)}</Fact>
            <Fact name="Used by">{kind} {offer(other_kind, is_of_file)}</Fact>
            <Fact name="Previous login"><Ago at=last_login /> " · " <a href=audit>"Audit log"</a></Fact>
            <Fact name="The one before"><Ago at=previous_login /></Fact>
        </Facts>
    }
}
