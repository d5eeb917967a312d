//! One change to one or many users, with one preview of its impact.

use std::sync::Arc;

use leptos::prelude::*;
use rolecall_model::wire::{Change, ListEdit, Status, User, UserEdit};
use rolecall_model::{AccessChange, Reach, Tenants};

use crate::console::parts::basics::{count, hint, when};
use crate::console::parts::dialog::{Asker, Question};
use crate::console::parts::impact::{Summary, impact};
use crate::console::parts::lines::lines_to_change;
use crate::console::parts::permissions::ListField;
use crate::console::state::{Console, Data};

#[derive(Clone, Copy, PartialEq)]
pub enum Bulk {
    Grant,
    Revoke,
    Disable,
    Enable,
    Delete,
}

impl Bulk {
    pub fn verb(self) -> &'static str {
        match self {
            Self::Grant => "Grant",
            Self::Revoke => "Revoke",
            Self::Disable => "Disable",
            Self::Enable => "Enable",
            Self::Delete => "Delete",
        }
    }

    /// The title of the dialog, its explanation, and what is announced afterwards.
    fn words(self, who: &str) -> (String, &'static str, String) {
        match self {
            Self::Grant => (format!("Grant to {who}"), "These are added to each list.", format!("Granted to {who}.")),
            Self::Revoke => (
                format!("Revoke from {who}"),
                "These are taken out of each list. A right that a role also grants stays.",
                format!("Revoked from {who}."),
            ),
            Self::Disable => (
                format!("Disable {who}?"),
                "Their sessions end and their tokens stop working. The file stays as it is.",
                format!("Disabled {who}."),
            ),
            Self::Enable => {
                (format!("Enable {who}?"), "They can sign in and use their tokens again.", format!("Enabled {who}."))
            }
            Self::Delete => (
                format!("Delete {who}?"),
                "Their entries leave the file, with their passwords. Their sessions and tokens end.",
                format!("Deleted {who}."),
            ),
        }
    }

    fn changes(self, edit: ListEdit) -> Vec<Change> {
        let each = |change: fn(String) -> Change| edit.logins.iter().cloned().map(change).collect();
        match self {
            Self::Grant => vec![Change::Grant(edit)],
            Self::Revoke => vec![Change::Revoke(edit)],
            Self::Disable => each(Change::DisableUser),
            Self::Enable => each(Change::EnableUser),
            Self::Delete => each(Change::DeleteUser),
        }
    }

    fn effect(self, edit: &ListEdit, data: &Data, user: &User) -> AccessChange {
        let with = |list: Vec<String>| {
            let edit =
                UserEdit { permissions: Some(list).filter(|list| *list != user.permissions), ..UserEdit::default() };
            data.change(user, &data.edited(Some(user), &edit, Some(Tenants::NONE_WRITTEN)), &data.roles)
        };
        let (reach, is_active) = (data.reach(user), user.status == Status::Active);
        match self {
            Self::Grant => with(edit.granted(&user.permissions)),
            Self::Revoke => with(edit.revoked(&user.permissions)),
            Self::Delete => AccessChange::with_status((&reach, is_active), (&Reach::default(), is_active)),
            Self::Disable | Self::Enable => {
                AccessChange::with_status((&reach, is_active), (&reach, self == Self::Enable))
            }
        }
    }
}

pub fn ask_about(
    console: Console,
    data: Signal<Arc<Data>>,
    asker: Asker,
    bulk: Bulk,
    logins: Vec<String>,
    then: impl Fn() + Send + Sync + 'static,
) {
    let who = if let [login] = &logins[..] { login.clone() } else { count(logins.len(), "user") };
    let (title, explanation, done) = bulk.words(&who);
    let (logins, field) = (StoredValue::new(logins), ListField::new(&[]));
    // Someone else may have deleted a selected user meanwhile.
    let edit = move |data: &Data| ListEdit {
        logins: logins.get_value().into_iter().filter(|login| data.user(login).is_some()).collect(),
        permissions: field.items.get(),
    };
    let changes = Signal::derive(move || bulk.changes(edit(&data.get())));
    let summarise = move |extra| {
        let data = data.get();
        let edit = edit(&data);
        let users = edit.logins.iter().filter_map(|login| data.user(login));
        Summary::of(
            users.map(|(user, _)| (user.login.as_str(), bulk.effect(&edit, &data, user))).collect(),
            data.roles.catalog(),
            extra,
        )
    };
    let preview = move || {
        let list = || field.view(Signal::derive(move || data.get().roles.clone()), Signal::stored(None));
        vec![
            hint(explanation),
            when(matches!(bulk, Bulk::Grant | Bulk::Revoke), list),
            impact(console.router, summarise),
            lines_to_change(console, changes),
        ]
        .into_any()
    };
    asker.ask(Question {
        title,
        verb: bulk.verb(),
        is_destructive: matches!(bulk, Bulk::Disable | Bulk::Delete),
        done,
        changes: Box::new(move || (Some(data.get_untracked().directory.version), changes.get_untracked())),
        preview: Box::new(preview),
        then: Box::new(then),
    });
}
