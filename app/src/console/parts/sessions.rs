//! The open sessions of a user.

use leptos::prelude::*;
use rolecall_model::wire::Session;

use super::basics::{ago, card, empty, named_button, tag, task_error, text, time, when};
use super::remote::remote;
use super::table::table;
use crate::console::api::Request;
use crate::console::state::{Console, Task};

/// A button that deletes `path`, and then has its list fetched again.
pub fn delete_button(
    console: Console,
    task: Task,
    changed: Trigger,
    label: &str,
    name: String,
    path: String,
    done: &'static str,
) -> AnyView {
    let delete = move || {
        let request = Request::delete(path.clone());
        task.run(async move {
            console.send(request).await?;
            console.announce(done.into());
            changed.notify();
            Ok(())
        });
    };
    named_button("small", label.into(), Some(name), Box::new(delete))
}

/// `owner` is `/v1/me` or the path of a user.
pub fn sessions(console: Console, owner: &str, may_end: bool) -> AnyView {
    let (path, task, changed) = (StoredValue::new(format!("{owner}/sessions")), Task::default(), Trigger::new());
    let request = move || {
        changed.track();
        Request::get(path.get_value())
    };
    let row = move |session: Session| {
        let name = format!("End the session from {}", session.address);
        let end = || {
            delete_button(
                console,
                task,
                changed,
                "End",
                name,
                format!("{}/{}", path.get_value(), session.id),
                "The session has ended.",
            )
        };
        let action = if session.current { tag("badge accent", "This one") } else { when(may_end, end) };
        vec![
            time(session.started),
            ago(Some(session.last_seen)),
            tag("name", session.address),
            text(session.provider),
            action,
        ]
    };
    let draw = move |sessions: Vec<Session>| match sessions.is_empty() {
        true => empty("No session is open."),
        false => table(
            "Open sessions",
            &["Started", "Last seen", "From", "Through", "Action"],
            sessions.into_iter().take(200).map(row).collect(),
        ),
    };
    card("Sessions", vec![task_error(task), remote(console, request, draw)])
}
