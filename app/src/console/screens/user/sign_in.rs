//! How a user signs in: login, password, provider and second factor.

use std::collections::BTreeSet;
use std::sync::Arc;

use leptos::prelude::*;
use rolecall_model::Member;
use rolecall_model::wire::{Change, PasswordKind};

use super::editing::Editing;
use crate::console::api::encode;
use crate::console::parts::ChangeDialog;
use crate::console::state::{use_console, use_directory};
use crate::console::ui::{
    Ago, Banner, Binding, Button, Card, Choice, Disclosure, Fact, Facts, Look, PasswordField, PasswordPurpose,
    SelectField, TextField, Tone,
};
use crate::forms::user::{Field, GivenAs};

/// Each with its value and label in the list. The last needs a password to remove.
const GIVEN_AS: [(GivenAs, &str, &str); 3] = [
    (GivenAs::Clear, "", "In clear, to be hashed"),
    (GivenAs::Hash, "hash", "Already hashed"),
    (GivenAs::Removed, "remove", "None: remove it"),
];

fn has_password(editing: Editing) -> bool {
    editing.latest.get().is_some_and(|user| user.password != PasswordKind::None)
}

#[component]
pub(super) fn SignInCard(editing: Editing) -> impl IntoView {
    let (directory, is_resetting) = (use_directory(), RwSignal::new(false));
    let providers = Memo::new(move |_| {
        let configured = directory.get().providers.iter().map(|provider| provider.id.clone()).collect::<Vec<_>>();
        let own = editing.latest.get().map(|user| user.provider.clone());
        let ids: BTreeSet<String> = configured.into_iter().chain(own).chain(["file".into()]).collect();
        ids.iter().map(|id| Choice::new(id, id)).collect::<Vec<_>>()
    });
    let has_choice = move || providers.read().len() > 1;
    let password = match has_choice() && !has_password(editing) {
        true => view! { <Disclosure summary=|| "Add a fallback password"><PasswordFields editing /></Disclosure> }
            .into_any(),
        false => view! { <PasswordFields editing /> }.into_any(),
    };
    let is_throttled = move || editing.latest.get().is_some_and(|user| directory.get().is_throttled(&user));
    let facts =
        move |user| view! { <SignInFacts user may_reset=editing.may_edit on_reset=move || is_resetting.set(true) /> };
    view! {
        <Card title="Sign-in">
            <Show when=is_throttled>
                <Banner tone=Tone::Warning>
                    "After many failed attempts, this user has to wait between sign-ins. Setting a password ends that."
                </Banner>
            </Show>
            <fieldset class="stack" disabled=move || !editing.may_edit.get()>
                <TextField label="Login" value=editing.text(Field::Login) />
                {password}
                <Show when=has_choice>
                    <SelectField label="Belongs to" value=editing.text(Field::Provider) choices=providers />
                </Show>
            </fieldset>
            {move || editing.latest.get().map(facts)}
            <Show when=move || is_resetting.get()>
                <ResetDialog
                    login=editing.login.get_untracked().unwrap_or_default()
                    on_close=move || is_resetting.set(false)
                />
            </Show>
        </Card>
    }
}

#[component]
fn PasswordFields(editing: Editing) -> impl IntoView {
    let (form, shortest) = (editing.form, use_console().viewer.read_untracked().me.min_password_length);
    let given_as = Binding::new(
        move || {
            GIVEN_AS.iter().filter(|choice| choice.0 == form.read().typed.given_as).map(|choice| choice.1).collect()
        },
        move |value| {
            form.write().typed.given_as =
                GIVEN_AS.iter().find(|choice| choice.1 == value).map_or(GivenAs::Clear, |choice| choice.0)
        },
    );
    let choices = Memo::new(move |_| {
        let possible =
            GIVEN_AS.into_iter().filter(|(given_as, ..)| *given_as != GivenAs::Removed || has_password(editing));
        possible.map(|(_, value, label)| Choice::new(value, label)).collect::<Vec<_>>()
    });
    let note = move || {
        let purpose = if has_password(editing) { "to keep the current one" } else { "for none" };
        format!("At least {shortest} characters. Leave it empty {purpose}.")
    };
    view! {
        <div class="row">
            <PasswordField label="Password" purpose=PasswordPurpose::New value=editing.text(Field::Password) note />
            <SelectField label="Given as" value=given_as choices />
        </div>
    }
}

#[component]
fn SignInFacts(user: Arc<Member>, may_reset: Memo<bool>, #[prop(into)] on_reset: Callback<()>) -> impl IntoView {
    let audit = use_console().router.href(&format!("/audit?login={}", encode(&user.login)));
    let (has_factor, last_login, previous_login) = (user.totp, user.last_login, user.previous_login);
    let stored = match user.password {
        PasswordKind::None => "None",
        PasswordKind::Bcrypt => "bcrypt",
        PasswordKind::Argon2id => "argon2id",
        PasswordKind::Legacy => "Legacy md5 or sha",
        PasswordKind::Unusable => "Unusable: nothing matches it",
    };
    view! {
        <Facts>
            <Fact name="Stored hash">{stored}</Fact>
            <Fact name="Second factor">
                {if has_factor { "Enrolled " } else { "None" }}
                <Show when=move || has_factor && may_reset.get()>
                    <Button look=Look::Link on_press=on_reset>"Reset"</Button>
                </Show>
            </Fact>
            <Fact name="Previous login"><Ago at=last_login /> " · " <a href=audit>"Audit log"</a></Fact>
            <Fact name="The one before"><Ago at=previous_login /></Fact>
        </Facts>
    }
}

#[component]
fn ResetDialog(login: String, #[prop(into)] on_close: Callback<()>) -> impl IntoView {
    view! {
        <ChangeDialog
            title=format!("Reset the second factor of {login}?")
            verb="Reset"
            look=Look::Destructive
            done=format!("{login} no longer has a second factor.")
            changes=vec![Change::ResetTotp(login.clone())]
            on_close
        >
            <p class="hint">
                "Their app and recovery codes stop working, and their sessions end. Make sure that it is really they "
                "who ask."
            </p>
        </ChangeDialog>
    }
}
