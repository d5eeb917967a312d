//! The editor of a user.

use std::sync::Arc;

use leptos::prelude::*;
use rolecall_model::wire::{Change, PasswordKind, User, UserEdit};
use rolecall_model::{Profile, Right};

use super::bulk::{Bulk, ask_about};
use super::user_form::{Baseline, UserForm};
use super::user_record::{records, sign_in_facts};
use super::users::{badges, quick_actions};
use crate::console::api::{ApiError, encode};
use crate::console::parts::basics::*;
use crate::console::parts::dialog::Asker;
use crate::console::parts::endpoints::endpoints;
use crate::console::parts::impact::{Summary, impact};
use crate::console::parts::lines::lines_to_change;
use crate::console::parts::matrix::{Preview, lists_of, matrix};
use crate::console::parts::save_bar::save_bar;
use crate::console::state::{Console, Data, Task, has_external_provider};

fn baseline(console: Console, data: Arc<Data>, login: Option<&str>) -> Option<Baseline> {
    let user = match login {
        Some(login) => Some(data.user(login)?.0.clone()),
        None => None,
    };
    let tenants = match (&user, console.viewer.with_untracked(|viewer| viewer.me.tenants.clone()).as_str()) {
        (Some(user), _) => if user.declared { "*" } else { "" }.into(),
        (None, own) if own == "all" || console.can(Right::ANY) => "*".into(),
        (None, "none") => String::new(),
        (None, own) => own.into(),
    };
    Some(Baseline { data, user, tenants })
}

/// Without a login, the editor of a new user.
pub fn user(console: Console, data: Signal<Arc<Data>>, login: Option<&str>) -> AnyView {
    let login = StoredValue::new(login.map(String::from));
    // A user who appears with the next refresh gets their editor. One who vanishes keeps it, with what was typed.
    let exists = Memo::new(move |existed: Option<&bool>| {
        existed == Some(&true) || baseline(console, data.get(), login.get_value().as_deref()).is_some()
    });
    live(move || {
        exists.track();
        untrack(|| match baseline(console, data.get(), login.get_value().as_deref()) {
            Some(first) => editor(console, data, login, UserForm::new(first)),
            None => empty_page(
                "No such user",
                &format!(
                    "There is no user “{}”. They may have been renamed or deleted.",
                    login.get_value().unwrap_or_default()
                ),
            ),
        })
    })
}

/// Calls `read` with the directory, the saved user and the profile that saving would give them.
fn with_draft<T>(form: UserForm, read: impl FnOnce(&Data, Option<&User>, &Profile<'_>) -> T) -> T {
    let Baseline { data, user, tenants } = form.baseline.get();
    let edit = match form.change() {
        Some(Change::CreateUser(edit) | Change::UpdateUser(edit)) => edit,
        _ => UserEdit::default(),
    };
    // Creating the login of someone whom only a provider knows declares that very user.
    let user = user.as_ref().or_else(|| data.user(&edit.login).map(|(user, _)| user).filter(|user| !user.declared));
    let edit = UserEdit { permissions: edit.permissions.clone().or(form.is_new().then(Vec::new)), ..edit };
    read(&data, user, &data.edited(user, &edit, Some(&tenants)))
}

fn preview(form: UserForm) -> Preview {
    let roles = Signal::derive(move || form.baseline.with(|baseline| baseline.data.roles.clone()));
    let lists = Memo::new(move |_| with_draft(form, |data, _, draft| lists_of(draft, &data.roles)));
    let rights = Memo::new(move |_| {
        with_draft(form, |data, _, draft| draft.reach(&data.roles, data.directory.now).total().rights)
    });
    let saved = Memo::new(move |_| {
        with_draft(form, |data, user, _| user.map(|user| data.reach(user).total().rights).unwrap_or_default())
    });
    Preview { roles, lists: lists.into(), rights: rights.into(), saved: saved.into() }
}

/// What the matrix cannot show: tenants, and ways in that fare differently.
fn beyond_the_matrix(console: Console, form: UserForm) -> AnyView {
    let summary = move |extra| {
        with_draft(form, |data, user, draft| {
            let change = user.map(|user| (user.login.as_str(), data.change(user, draft, &data.roles)));
            let change = change.filter(|(_, change)| change.tenants.is_some() || !change.ways.is_empty());
            Summary::of(change.into_iter().collect(), data.roles.catalog(), extra)
        })
    };
    let has_any = Memo::new(move |_| summary(0) != Summary::default());
    live(move || when(has_any.get(), || card("Impact", vec![impact(console.router, summary)])))
}

fn provided_roles(user: &User) -> AnyView {
    let Some(provided) = &user.provided else { return nothing() };
    let effect = if provided.roles_override { "These replace the list above" } else { "These add to the list above" };
    let roles = if provided.roles.is_empty() { tag("hint", "None") } else { chips("chip role", &provided.roles, 50) };
    let tenants = when(provided.tenants_override || !provided.tenants.is_empty(), || {
        hint(format!("Tenants from {}: {}", user.provider, provided.tenants.join(", ")))
    });
    group(
        "field",
        vec![
            tag("label", format!("Roles from {}", user.provider)),
            roles,
            hint(format!("{effect}, going by what it said at the last sign-in.")),
            tenants,
        ],
    )
}

fn password_fields(console: Console, form: UserForm, user: Option<&User>, data: &Data) -> AnyView {
    let has_password = user.is_some_and(|user| user.password != PasswordKind::None);
    let is_external = user.map_or(has_external_provider(data), |user| {
        user.provider != "file" || (has_external_provider(data) && !has_password)
    });
    let fields = move || {
        let mut kinds = options(&[("", "In clear, to be hashed"), ("hash", "Already hashed")]);
        kinds.extend(has_password.then(|| ("remove".into(), "None: remove it".into())));
        let shortest = console.viewer.with_untracked(|viewer| viewer.me.min_password_length);
        let note = format!(
            "At least {shortest} characters. Leave it empty {}.",
            if has_password { "to keep the current one" } else { "for none" }
        );
        group(
            "row",
            vec![
                input("Password", "new-password", form.password.into(), &note),
                select("Given as", kinds, form.password_kind.into()),
            ],
        )
    };
    if is_external && !has_password { disclosure(text("Add a fallback password"), fields) } else { fields() }
}

fn editor(console: Console, data: Signal<Arc<Data>>, login: StoredValue<Option<String>>, form: UserForm) -> AnyView {
    let (router, saving, acting, asker) = (console.router, Task::default(), Task::default(), Asker::default());
    let Baseline { data: first, user, .. } = form.baseline.get_untracked();
    let is_administrator = user.as_ref().is_some_and(|user| first.reach(user).total().rights.is_administrator());
    let is_out_of_reach = is_administrator && !console.can(Right::ANY);
    let may_edit = !is_out_of_reach
        && console.can(if user.is_some() { Right::ADMINISTRATION_EDIT } else { Right::ADMINISTRATION_WRITE });
    let changes = Signal::derive(move || form.change().into_iter().collect::<Vec<_>>());
    let (is_dirty, conflict) = (Memo::new(move |_| form.change().is_some()), RwSignal::new(None));
    let latest = move || baseline(console, data.get(), login.get_value().as_deref());
    router.guard(is_dirty);
    Effect::new(move || {
        if let Some(latest) = latest().filter(|_| !is_dirty.get_untracked()) {
            form.rebase(latest);
        }
    });

    let save = move || {
        let Some(change) = untrack(|| form.change()).filter(|_| may_edit) else {
            return console.announce("There is nothing to save.".into());
        };
        if let Some(problem) = form.fields_problem() {
            return saving.error.set(Some(ApiError::local(&problem)));
        }
        let (version, typed_login) =
            (form.baseline.with_untracked(|baseline| baseline.data.directory.version), form.login.get_untracked());
        let new_login =
            login.get_value().filter(|login| *login == typed_login).unwrap_or_else(|| typed_login.trim().into());
        conflict.set(None);
        saving.run(async move {
            let result = console.save(Some(version), vec![change], &format!("Saved {new_login}.")).await;
            let Some(shown) = login.try_get_value() else { return result };
            match (result, untrack(latest)) {
                (Ok(()), _) if shown.as_ref() != Some(&new_login) => router.go(&router.user_href(&new_login), true),
                (Ok(()), latest) => {
                    latest.into_iter().for_each(|latest| form.baseline.set(latest));
                    form.reset();
                }
                (Err(error), Some(latest)) if error.code == "conflict" => {
                    conflict.set(Some(
                        Some(form.rebase(latest))
                            .filter(|list| !list.is_empty())
                            .unwrap_or_else(|| vec!["The password or the entry's layout changed".into()]),
                    ));
                }
                (Err(error), None) if error.code == "conflict" => {
                    return Err(ApiError::local("this user was deleted or renamed meanwhile, so nothing was saved"));
                }
                (Err(error), _) => return Err(error),
            }
            Ok(())
        });
    };
    let discard = Callback::new(move |()| {
        untrack(latest).into_iter().for_each(|latest| form.baseline.set(latest));
        form.reset();
        conflict.set(None);
        saving.error.set(None);
    });

    let preview = preview(form);
    let toggle = Callback::new(move |right| {
        form.list.set(&preview.roles.get_untracked().toggle(&form.list.items.get_untracked(), right))
    });
    // The saved user, who changes with each refresh even while the form is being edited.
    let with_user = move |draw: Box<dyn Fn(&User) -> AnyView + Send + Sync>| {
        live(move || latest().and_then(|latest| latest.user).map_or_else(nothing, |user| untrack(|| draw(&user))))
    };
    let actions = with_user(Box::new(move |user| {
        let login = user.login.clone();
        let compare = link("button", router.href(&format!("/compare?left={}", encode(&login))), "Compare");
        let delete = move || {
            ask_about(console, data, asker, Bulk::Delete, vec![login.clone()], move || {
                router.go(&router.href("/users"), false)
            })
        };
        let may_delete = !is_out_of_reach && console.can(Right::ADMINISTRATION_WRITE);
        vec![
            compare,
            when(!is_out_of_reach, || quick_actions(console, acting, user, "", false)),
            when(may_delete, || button("danger-text", "Delete", delete)),
        ]
        .into_any()
    }));

    let mut providers: Vec<String> = first
        .directory
        .providers
        .iter()
        .map(|provider| provider.id.clone())
        .chain([form.provider.get_untracked(), "file".into()])
        .collect();
    providers.sort();
    providers.dedup();
    let access = card(
        "Access",
        vec![fieldset(
            may_edit,
            vec![
                form.list.view(preview.roles, Signal::stored(None)),
                with_user(Box::new(provided_roles)),
                input("Tenants", "text", form.tenants.into(), "Ids separated by commas, * for all, or - for none."),
            ],
        )],
    );
    let sign_in = card(
        "Sign-in",
        vec![
            fieldset(
                may_edit,
                vec![
                    input("Login", "text", form.login.into(), ""),
                    password_fields(console, form, user.as_ref(), &first),
                    when(providers.len() > 1, || {
                        select(
                            "Belongs to",
                            providers.into_iter().map(|id| (id.clone(), id)).collect(),
                            form.provider.into(),
                        )
                    }),
                ],
            ),
            with_user(Box::new(move |user| sign_in_facts(console, asker, user, may_edit))),
        ],
    );
    let names = group(
        "row",
        vec![input("Full name", "text", form.name.into(), ""), input("Email", "text", form.email.into(), "")],
    );
    let personal = card("Personal information", vec![fieldset(may_edit, vec![names, form.free_fields()])]);
    let (top, rest) = if user.is_some() { (access, sign_in) } else { (sign_in, access) };

    let reason = if is_out_of_reach {
        "Only an administrator can change an administrator's account."
    } else {
        "You can see users, but not change them."
    };
    vec![
        heading(user.as_ref().map_or("New user", |user| &user.login), with_user(Box::new(badges)), actions),
        when(!may_edit, || banner("", reason.into(), nothing())),
        task_error(acting),
        crate::console::parts::basics::form(
            "",
            save,
            vec![
                group(
                    "editor",
                    vec![
                        group("editor-first", vec![top]),
                        group(
                            "editor-side stack",
                            vec![
                                matrix("Rights".into(), preview, may_edit.then_some(toggle), true),
                                endpoints(data, preview),
                            ],
                        ),
                        group(
                            "editor-rest stack",
                            vec![
                                beyond_the_matrix(console, form),
                                rest,
                                personal,
                                when(may_edit, || group("card", vec![lines_to_change(console, changes)])),
                            ],
                        ),
                    ],
                ),
                when(may_edit, || save_bar(saving, is_dirty, conflict, discard)),
            ],
        ),
        user.map_or_else(nothing, |user| records(console, data, user.login, may_edit)),
        asker.view(console),
    ]
    .into_any()
}
