//! The lines of the users file that a change touches. The server works them out, since hashes never reach the browser.

use leptos::prelude::*;
use rolecall_model::wire::{Change, ChangeSet, ChangedLine, Outcome};

use super::basics::{banner, disclosure, empty, nothing, tag, text};
use super::remote::remote;
use crate::console::api::Request;
use crate::console::state::Console;

pub fn notes(outcome: &Outcome) -> AnyView {
    outcome.notes.iter().map(|note| banner("warning", note.clone(), nothing())).collect::<Vec<_>>().into_any()
}

pub fn lines(lines: &[ChangedLine]) -> AnyView {
    if lines.is_empty() {
        return empty("The file stays as it is.");
    }
    let line = |ChangedLine { added, number, text }: &ChangedLine| {
        let (class, sign) = if *added { ("line added", "+") } else { ("line removed", "−") };
        view! { <div class=class>{tag("number", number.to_string())}{tag("sign", sign)}<code>{text.clone()}</code></div> }
    };
    view! { <div class="lines">{lines.iter().map(line).collect_view()}</div> }.into_any()
}

pub fn preview_request(changes: Vec<Change>) -> Request {
    Request::post("/v1/impact").json(&ChangeSet { version: None, changes })
}

/// Asks for the lines only once it is opened.
pub fn lines_to_change(console: Console, changes: Signal<Vec<Change>>) -> AnyView {
    disclosure(text("Lines that change in the file"), move || {
        remote(
            console,
            move || preview_request(changes.get()),
            |outcome: Outcome| vec![notes(&outcome), lines(&outcome.lines)].into_any(),
        )
    })
}
