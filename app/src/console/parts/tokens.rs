//! The personal tokens of a user.

use leptos::prelude::*;
use rolecall_model::wire::{IssuedToken, ListedToken, Millis, NewToken};

use super::basics::{
    ago, banner, chips, empty, form, group, input, live, nothing, options, select, submit_button, tag, task_error,
    text, time, when,
};
use super::remote::remote;
use super::sessions::delete_button;
use super::table::table;
use crate::console::api::{Request, parse};
use crate::console::state::{Console, Task};

/// `owner` is `/v1/me` or the path of a user.
pub fn token_list(console: Console, owner: &str, may_revoke: bool, changed: Trigger) -> AnyView {
    let (path, task) = (StoredValue::new(format!("{owner}/tokens")), Task::default());
    let request = move || {
        changed.track();
        Request::get(path.get_value())
    };
    let row = move |ListedToken { token, suspended, .. }| {
        let name = format!("Revoke the token {}", token.name);
        let revoke = || {
            delete_button(
                console,
                task,
                changed,
                "Revoke",
                name,
                format!("{}/{}", path.get_value(), token.id),
                "The token is revoked.",
            )
        };
        let scope = token.permissions.map_or_else(|| tag("hint", "All the owner's"), |list| chips("chip", &list, 4));
        let expiry = match token.expires {
            _ if suspended => tag("badge warn", "Suspended"),
            Some(at) if at as f64 <= js_sys::Date::now() => tag("badge bad", "Expired"),
            Some(at) => time(at),
            None => tag("hint", "Never"),
        };
        vec![text(token.name), scope, expiry, ago(token.last_used), when(may_revoke, revoke)]
    };
    let draw = move |tokens: Vec<ListedToken>| match tokens.is_empty() {
        true => empty("There is no token."),
        false => table(
            "Tokens",
            &["Name", "Rights", "Expires", "Last used", "Action"],
            tokens.into_iter().map(row).collect(),
        ),
    };
    vec![task_error(task), remote(console, request, draw)].into_any()
}

/// The form by which someone makes a token of their own.
pub fn token_form(console: Console, changed: Trigger) -> AnyView {
    const DAY: Millis = 24 * 60 * 60 * 1000;
    let (name, list, days) =
        (RwSignal::new(String::new()), RwSignal::new(String::new()), RwSignal::new("90".to_owned()));
    let (secret, task) = (RwSignal::new(None::<String>), Task::default());
    let create = move || {
        let request = NewToken {
            name: name.get_untracked().trim().into(),
            permissions: Some(list.get_untracked()).filter(|list| !list.trim().is_empty()).map(|list| vec![list]),
            expires: days.get_untracked().parse().ok().map(|days: Millis| js_sys::Date::now() as Millis + days * DAY),
        };
        task.run(async move {
            let issued: IssuedToken = parse(&console.send(Request::post("/v1/me/tokens").json(&request)).await?)?;
            secret.try_set(Some(issued.secret.0));
            name.try_set(String::new());
            changed.notify();
            Ok(())
        });
    };
    let shown_once = live(move || {
        secret.get().map_or_else(nothing, |secret| {
            banner("", "Copy this token now. It is not shown again.".into(), tag("secret block", secret))
        })
    });
    let lifetimes = options(&[("7", "7 days"), ("30", "30 days"), ("90", "90 days"), ("365", "1 year"), ("", "Never")]);
    let fields = vec![
        group(
            "row",
            vec![input("Token name", "text", name.into(), ""), select("Expires after", lifetimes, days.into())],
        ),
        input(
            "Limit to",
            "text",
            list.into(),
            "Roles and rights, separated by commas. Leave it empty for all your rights.",
        ),
        task_error(task),
        group("actions", vec![submit_button("", "Create token", task)]),
        view! { <div aria-live="polite">{shown_once}</div> }.into_any(),
    ];
    form("stack", create, fields)
}
