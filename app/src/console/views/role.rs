//! The editor of a custom role, with the impact of what is typed on everybody.

use std::sync::Arc;

use leptos::prelude::*;
use rolecall_model::wire::{Change, RoleEdit};
use rolecall_model::{Rejection, Renaming, Right, RoleDefinition, Roles, same_name, validate_role_name};

use super::role_diagram::diagram;
use crate::console::api::ApiError;
use crate::console::parts::basics::*;
use crate::console::parts::dialog::{Asker, Question};
use crate::console::parts::endpoints::endpoints;
use crate::console::parts::impact::{Summary, impact};
use crate::console::parts::lines::lines_to_change;
use crate::console::parts::matrix::{Preview, matrix};
use crate::console::parts::permissions::ListField;
use crate::console::parts::save_bar::{difference, role_differences, save_bar};
use crate::console::state::{Console, Data, Task};
use crate::sentence;

/// Without a name, the editor of a new role.
pub fn role(console: Console, data: Signal<Arc<Data>>, name: Option<&str>) -> AnyView {
    let name = StoredValue::new(name.map(String::from));
    let exists = Memo::new(move |existed: Option<&bool>| {
        existed == Some(&true) || name.get_value().is_none_or(|name| data.get().roles.position(&name).is_some())
    });
    live(move || match exists.get() {
        true => untrack(|| editor(console, data, RoleForm::new(console, data.get(), name))),
        false => {
            empty_page("No such role", &format!("There is no custom role “{}”.", name.get_value().unwrap_or_default()))
        }
    })
}

/// What is typed, against the directory as it was loaded.
#[derive(Clone, Copy)]
struct RoleForm {
    baseline: RwSignal<Arc<Data>>,
    /// The role in the baseline, and its position. `None` for a new one.
    saved: Memo<Option<(usize, RoleDefinition)>>,
    name: RwSignal<String>,
    list: ListField,
    is_new: bool,
}

/// The rights of a predefined role written out, where a list can say exactly that; else the role itself.
fn copy_of(roles: &Roles, predefined: &str) -> Vec<String> {
    let rights = roles.resolve([predefined]);
    let written = roles.catalog().short_names(&rights);
    if !rights.is_administrator() && roles.resolve(&written) == rights { written } else { vec![predefined.into()] }
}

fn with_references_renamed(roles: &Roles, mut definitions: Vec<RoleDefinition>, renaming: Renaming<'_>) -> Roles {
    for role in definitions.iter_mut().filter(|role| role.permissions.iter().any(|item| renaming.concerns(item))) {
        role.permissions = renaming.list(&role.permissions);
    }
    Roles::new(roles.catalog().clone(), definitions)
}

impl RoleForm {
    fn new(console: Console, data: Arc<Data>, name: StoredValue<Option<String>>) -> Self {
        let (baseline, from) = (RwSignal::new(data.clone()), console.router.query("from"));
        let saved = Memo::new(move |_| {
            let roles = baseline.get().roles.clone();
            roles.position(&name.get_value()?).map(|position| (position, roles.definitions()[position].clone()))
        });
        let form = Self {
            baseline,
            saved,
            name: RwSignal::default(),
            list: ListField::new(&[]),
            is_new: name.with_value(Option::is_none),
        };
        form.reset();
        if form.is_new && data.roles.role_name(&from).is_some() {
            form.name.set(format!("custom-{}", from.replace('_', "-")));
            form.list.set(&copy_of(&data.roles, &from));
        }
        form
    }

    fn saved_role(self) -> RoleDefinition {
        self.saved.get().map_or_else(|| RoleDefinition::new("", ""), |(_, role)| role)
    }

    fn typed(self) -> RoleDefinition {
        RoleDefinition { name: self.name.get().trim().into(), permissions: self.list.items.get() }
    }

    fn reset(self) {
        let saved = untrack(|| self.saved_role());
        self.list.set(&saved.permissions);
        self.name.set(saved.name);
    }

    /// Moves to a newer baseline. A list that was not touched follows it.
    fn rebase(self, data: Arc<Data>) {
        let was = self.saved_role();
        self.baseline.set(data);
        let is = self.saved_role();
        if self.saved.get().is_some() && was != is && self.list.items.get() == was.permissions {
            self.list.set(&is.permissions);
        }
    }

    fn change(self) -> Change {
        let RoleDefinition { name, permissions } = self.typed();
        match self.saved.get() {
            Some((_, saved)) => Change::UpdateRole(RoleEdit {
                rename: Some(name).filter(|name| *name != saved.name),
                name: saved.name,
                permissions,
            }),
            None => Change::CreateRole(RoleEdit { name, rename: None, permissions }),
        }
    }

    fn name_problem(self) -> Option<String> {
        let name = self.name.get().trim().to_owned();
        let own = self.saved.get().map(|(position, _)| position);
        match validate_role_name(&name) {
            Err(error) => Some(format!("this cannot be the name of a role: {error}")),
            Ok(()) => self
                .baseline
                .get()
                .roles
                .position(&name)
                .filter(|&other| Some(other) != own)
                .map(|_| format!("there is already a role “{name}”")),
        }
    }

    /// What is typed, less what has no effect. Half-typed names leave it as it is, so most keystrokes resolve nothing.
    fn effective(self) -> RoleDefinition {
        let (baseline, mut typed) = (self.baseline.get(), self.typed());
        if self.name_problem().is_some() {
            typed.name = self.saved.get().map_or_else(|| "(new role)".into(), |(_, role)| role.name);
        }
        typed.permissions.retain(|item| baseline.roles.meaning(item).is_some() || same_name(item, &typed.name));
        typed
    }

    /// All roles as they would be with `typed` saved, and its position among them.
    fn draft(self, typed: RoleDefinition) -> (Arc<Roles>, usize) {
        let (saved, baseline) = (self.saved.get(), self.baseline.get());
        let mut definitions = baseline.roles.definitions().to_vec();
        let (position, old_name) =
            saved.map_or((definitions.len(), String::new()), |(position, role)| (position, role.name));
        let new_name = typed.name.clone();
        definitions.splice(position..definitions.len().min(position + 1), [typed]);
        let renaming = baseline.roles.renaming(&old_name, Some(&new_name));
        (Arc::new(with_references_renamed(&baseline.roles, definitions, renaming)), position)
    }
}

fn ask_to_delete(console: Console, data: Signal<Arc<Data>>, asker: Asker, name: String) {
    let change = Change::DeleteRole(name.clone());
    let changes = Signal::stored(vec![change]);
    let (title, done, name) =
        (format!("Delete the role {name}?"), format!("Deleted the role {name}."), StoredValue::new(name));
    let summarise = move |extra| {
        let data = data.get();
        let remaining =
            data.roles.definitions().iter().filter(|role| !same_name(&role.name, &name.get_value())).cloned().collect();
        let name = name.get_value();
        let renaming = data.roles.renaming(&name, None);
        let impact = data.impact_of_roles(&with_references_renamed(&data.roles, remaining, renaming), renaming);
        Summary::of(impact, data.roles.catalog(), extra)
    };
    asker.ask(Question {
        title,
        verb: "Delete",
        is_destructive: true,
        done,
        changes: Box::new(move || (Some(data.get_untracked().directory.version), changes.get_untracked())),
        preview: Box::new(move || {
            vec![
                hint("It is also taken out of every list that names it."),
                impact(console.router, summarise),
                lines_to_change(console, changes),
            ]
            .into_any()
        }),
        then: Box::new(move || console.router.go(&console.router.href("/roles"), false)),
    });
}

fn editor(console: Console, data: Signal<Arc<Data>>, role: RoleForm) -> AnyView {
    let (router, saving, asker, conflict) = (console.router, Task::default(), Asker::default(), RwSignal::new(None));
    let may_edit = console.can(if role.is_new { Right::ADMINISTRATION_WRITE } else { Right::ADMINISTRATION_EDIT });
    let is_dirty = Memo::new(move |_| role.typed() != role.saved_role());
    router.guard(is_dirty);
    Effect::new(move || {
        let latest = data.get();
        if untrack(|| !is_dirty.get() && (role.is_new || latest.roles.position(&role.saved_role().name).is_some())) {
            untrack(|| role.rebase(latest));
        }
    });

    let effective = Memo::new(move |_| role.effective());
    let draft = Memo::new_with_compare(move |_| role.draft(effective.get()), |_, _| true);
    let roles = Signal::derive(move || draft.get().0);
    let rights = Memo::new(move |_| {
        draft.with(|(roles, at)| roles.resolve(roles.rejection(*at).is_none().then(|| &roles.definitions()[*at].name)))
    });
    let saved = Memo::new(move |_| {
        role.saved
            .get()
            .filter(|(at, _)| role.baseline.get().roles.rejection(*at).is_none())
            .map(|(_, saved)| role.baseline.get().roles.resolve([saved.name]))
            .unwrap_or_default()
    });
    let lists = Signal::derive(move || vec![(None, role.list.items.get())]);
    let preview = Preview { roles, lists, rights: rights.into(), saved: saved.into() };
    let editing = Signal::derive(move || Some(draft.get().1));
    let toggle =
        Callback::new(move |right| role.list.set(&untrack(|| roles.get().toggle(&role.list.items.get(), right))));
    let name_problem = Memo::new(move |_| role.name_problem().filter(|_| !role.name.get().is_empty()));
    let list_problem = Memo::new(move |_| {
        draft.with(|(roles, at)| {
            roles
                .describe_rejection(*at)
                .filter(|_| matches!(roles.rejection(*at), Some(Rejection::Cycle(_) | Rejection::Includes(_))))
        })
    });

    let save = move || {
        if !may_edit || !is_dirty.get_untracked() {
            return console.announce("There is nothing to save.".into());
        }
        let (change, typed, before) = untrack(|| (role.change(), role.typed(), role.baseline.get()));
        let is_moved = untrack(|| role.saved_role().name != typed.name);
        conflict.set(None);
        saving.run(async move {
            let result = console
                .save(Some(before.directory.version), vec![change], &format!("Saved the role {}.", typed.name))
                .await;
            let Some(latest) = data.try_get_untracked() else { return result };
            match result {
                Ok(()) if is_moved => router.go(&router.role_href(&typed.name), true),
                Ok(()) => {
                    role.baseline.set(latest);
                    role.reset();
                }
                Err(ApiError { code, .. }) if code == "conflict" => {
                    let changed_users = latest.users().filter_map(|(user, _)| {
                        let was =
                            before.user(&user.login).map(|(was, _)| was.permissions.join(", ")).unwrap_or_default();
                        difference(&format!("User {}", user.login), &was, &user.permissions.join(", "))
                    });
                    conflict.set(Some(
                        role_differences(&before.roles, &latest.roles)
                            .into_iter()
                            .chain(changed_users.take(10))
                            .collect(),
                    ));
                    untrack(|| role.rebase(latest));
                }
                Err(error) => return Err(error),
            }
            Ok(())
        });
    };
    let discard = Callback::new(move |()| {
        role.baseline.set(data.get_untracked());
        role.reset();
        conflict.set(None);
        saving.error.set(None);
    });

    let first = role.saved_role();
    let title = if role.is_new { "New role".into() } else { first.name.clone() };
    let delete = move || ask_to_delete(console, data, asker, first.name.clone());
    let flag = |problem: Memo<Option<String>>, lead: &'static str| {
        live(move || {
            problem
                .get()
                .map_or_else(nothing, |problem| banner("danger", sentence(&format!("{lead}{problem}")), nothing()))
        })
    };
    let definition = card(
        "Definition",
        vec![fieldset(
            may_edit,
            vec![
                input("Name", "text", role.name.into(), ""),
                flag(name_problem, ""),
                role.list.view(roles, editing),
                flag(list_problem, "this role would be rejected: "),
            ],
        )],
    );
    let effect = card(
        "Impact",
        vec![
            impact(router, move |extra| {
                let (baseline, old_name, (roles, position)) =
                    (role.baseline.get(), role.saved_role().name, draft.get());
                let renaming = baseline.roles.renaming(&old_name, Some(&roles.definitions()[position].name));
                Summary::of(baseline.impact_of_roles(&roles, renaming), roles.catalog(), extra)
            }),
            when(may_edit, || {
                lines_to_change(
                    console,
                    Signal::derive(move || is_dirty.get().then(|| role.change()).into_iter().collect()),
                )
            }),
        ],
    );
    let relations = live(move || {
        diagram(
            router,
            &role.baseline.get().roles,
            &role.saved_role().name,
            role.name.get().trim(),
            &role.list.items.get(),
        )
    });
    vec![
        heading(
            &title,
            "Custom role",
            when(!role.is_new && console.can(Right::ADMINISTRATION_WRITE), || button("danger-text", "Delete", delete)),
        ),
        when(!may_edit, || banner("", "You can see roles, but not change them.".into(), nothing())),
        form(
            "",
            save,
            vec![
                group(
                    "editor",
                    vec![
                        group("editor-first", vec![definition]),
                        group(
                            "editor-side stack",
                            vec![
                                matrix("Rights".into(), preview, may_edit.then_some(toggle), true),
                                endpoints(data, preview),
                            ],
                        ),
                        group("editor-rest stack", vec![effect, card("Relations", vec![relations])]),
                    ],
                ),
                when(may_edit, || save_bar(saving, is_dirty, conflict, discard)),
            ],
        ),
        asker.view(console),
    ]
    .into_any()
}
