//! What is typed in the editor of a user, against the user as they were loaded.

use std::sync::Arc;

use leptos::prelude::*;
use rolecall_model::wire::{Change, Fields, Info, NewPassword, Secret, User, UserEdit};
use serde_json::Value;

use crate::console::parts::basics::{button, group, live, named_button};
use crate::console::parts::permissions::ListField;
use crate::console::parts::save_bar::{difference, role_differences};
use crate::console::state::Data;

/// The directory that the form was filled from, and the user in it. A new user has none.
#[derive(Clone)]
pub struct Baseline {
    pub data: Arc<Data>,
    pub user: Option<User>,
    /// What a new entry gets unless other tenants are typed.
    pub tenants: String,
}

/// A free field: its name, and its value as text.
type Pair = (String, String);

#[derive(Clone, Copy)]
pub struct UserForm {
    pub baseline: RwSignal<Baseline>,
    pub login: RwSignal<String>,
    pub list: ListField,
    pub tenants: RwSignal<String>,
    pub name: RwSignal<String>,
    pub email: RwSignal<String>,
    pub provider: RwSignal<String>,
    pub password: RwSignal<String>,
    /// Empty for a password in clear, `hash` or `remove`.
    pub password_kind: RwSignal<String>,
    fields: RwSignal<Vec<Pair>>,
}

const LABELS: [&str; 6] = ["Login", "Permissions", "Tenants", "Name", "Email", "Provider"];

/// The values of a user in the order of [`LABELS`].
fn texts(baseline: &Baseline) -> [String; 6] {
    let Some(User { login, permissions, tenants, info, provider, .. }) = baseline.user.clone() else {
        return ["", "", &baseline.tenants, "", "", "file"].map(String::from);
    };
    let tenants = tenants.unwrap_or_else(|| baseline.tenants.clone()).trim_matches(',').into();
    [login, permissions.join(", "), tenants, info.name.unwrap_or_default(), info.email.unwrap_or_default(), provider]
}

fn as_text(value: &Value) -> String {
    value.as_str().map_or_else(|| serde_json::to_string(value).unwrap_or_default(), String::from)
}

fn pairs(user: Option<&User>) -> Vec<Pair> {
    user.into_iter()
        .flat_map(|user| &user.info.other_info)
        .map(|(name, value)| (name.clone(), as_text(value)))
        .collect()
}

impl UserForm {
    pub fn new(baseline: Baseline) -> Self {
        let [login, tenants, name, email, provider, password, password_kind] =
            std::array::from_fn(|_| RwSignal::default());
        let (list, fields) = (ListField::new(&[]), RwSignal::default());
        let form = Self {
            baseline: RwSignal::new(baseline),
            login,
            list,
            tenants,
            name,
            email,
            provider,
            password,
            password_kind,
            fields,
        };
        form.reset();
        form
    }

    pub fn is_new(self) -> bool {
        self.baseline.with(|baseline| baseline.user.is_none())
    }

    fn signals(self) -> [RwSignal<String>; 6] {
        [self.login, self.list.text, self.tenants, self.name, self.email, self.provider]
    }

    /// Forgets what was typed.
    pub fn reset(self) {
        let baseline = self.baseline.get_untracked();
        self.signals().into_iter().zip(texts(&baseline)).for_each(|(signal, text)| signal.set(text));
        self.fields.set(pairs(baseline.user.as_ref()));
        self.password.set(String::new());
        self.password_kind.set(String::new());
    }

    /// Moves to a newer baseline. Fields that were not touched follow it, and typed ones stay. Returns what differs.
    pub fn rebase(self, new: Baseline) -> Vec<String> {
        let old = self.baseline.get_untracked();
        let (old_user, new_user) = (old.user.as_ref(), new.user.as_ref());
        let mut differences = Vec::new();
        for (((label, signal), was), is) in LABELS.into_iter().zip(self.signals()).zip(texts(&old)).zip(texts(&new)) {
            differences.extend(difference(label, &was, &is));
            if was != is && signal.get_untracked() == was {
                signal.set(is);
            }
        }
        if pairs(old_user) != pairs(new_user) {
            differences.push("The free fields changed".into());
            if self.fields.get_untracked() == pairs(old_user) {
                self.fields.set(pairs(new_user));
            }
        }
        if old.data.directory.rules.roles != new.data.directory.rules.roles {
            differences.extend(role_differences(&old.data.roles, &new.data.roles));
        }
        self.baseline.set(new);
        differences
    }

    /// The change that saves what was typed: only what differs. `None` if nothing does.
    pub fn change(self) -> Option<Change> {
        let user = self.baseline.with(|baseline| baseline.user.clone());
        let saved = self.baseline.with(texts);
        let [login, _, tenants, name, email, provider] =
            std::array::from_fn(|at| Some(self.signals()[at].get()).filter(|typed| *typed != saved[at]));
        let items = self.list.items.get();
        let password = match (self.password_kind.get().as_str(), Secret(self.password.get())) {
            ("remove", _) => Some(NewPassword::Remove),
            (_, typed) if typed.0.is_empty() => None,
            ("hash", typed) => Some(NewPassword::Hash(typed)),
            (_, typed) => Some(NewPassword::Clear(typed)),
        };
        let typed_fields: Vec<Pair> = self.fields.get().into_iter().filter(|pair| *pair != Pair::default()).collect();
        let info = (name.is_some() || email.is_some() || typed_fields != pairs(user.as_ref())).then(|| {
            // A value that was not touched keeps its JSON type.
            let kept = |name: &str, text: &str| {
                user.as_ref()?.info.other_info.get(name).filter(|value| as_text(value) == text).cloned()
            };
            let other_info: Fields = typed_fields
                .into_iter()
                .map(|(name, text)| (name.clone(), kept(&name, &text).unwrap_or(Value::String(text))))
                .collect();
            Info { name: Some(self.name.get()), email: Some(self.email.get()), other_info }
        });
        let permissions = (user.as_ref().map_or(&[][..], |user| &user.permissions) != items).then_some(items);
        let login = login.map(|login| login.trim().to_owned());
        let edit = UserEdit { login: String::new(), rename: login, password, permissions, tenants, info, provider };
        (edit != UserEdit::default()).then(|| match user {
            Some(user) => Change::UpdateUser(UserEdit { login: user.login, ..edit }),
            None => {
                Change::CreateUser(UserEdit { login: edit.rename.clone().unwrap_or_default(), rename: None, ..edit })
            }
        })
    }

    /// Why the free fields cannot be saved, if so.
    pub fn fields_problem(self) -> Option<String> {
        let fields: Vec<Pair> =
            self.fields.get_untracked().into_iter().filter(|pair| *pair != Pair::default()).collect();
        let repeated = fields.iter().enumerate().find(|(at, pair)| fields[..*at].iter().any(|other| other.0 == pair.0));
        let unnamed = || fields.iter().any(|pair| pair.0.trim().is_empty()).then(|| "a free field has no name".into());
        repeated.map(|(_, pair)| format!("two free fields are called “{}”", pair.0)).or_else(unnamed)
    }

    pub fn free_fields(self) -> AnyView {
        let fields = self.fields;
        let length = Memo::new(move |_| fields.with(Vec::len));
        let cell = move |at: usize, label: &str, part: fn(&mut Pair) -> &mut String| {
            let value = move || {
                fields
                    .with(|fields| fields.get(at).cloned())
                    .map(|mut pair| std::mem::take(part(&mut pair)))
                    .unwrap_or_default()
            };
            let on_input = move |event| {
                fields.update(|fields| {
                    fields.get_mut(at).into_iter().for_each(|pair| *part(pair) = event_target_value(&event))
                })
            };
            view! { <input type="text" aria-label=format!("{label} {}", at + 1) placeholder=label.to_owned() prop:value=value on:input=on_input /> }.into_any()
        };
        let row = move |at: usize| {
            let remove = Box::new(move || fields.update(|fields| drop(fields.remove(at))));
            let remove = named_button("small", "Remove".into(), Some(format!("Remove field {}", at + 1)), remove);
            group(
                "row pair",
                vec![cell(at, "Field", |pair| &mut pair.0), cell(at, "Value", |pair| &mut pair.1), remove],
            )
        };
        let add = button("small", "Add a field", move || fields.update(|fields| fields.push(Pair::default())));
        vec![live(move || (0..length.get()).map(row).collect::<Vec<_>>().into_any()), group("actions", vec![add])]
            .into_any()
    }
}
