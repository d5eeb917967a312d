//! The lines of the users file that a change touches. The server works them out, since hashes never reach the browser.

use std::time::Duration;

use leptos::prelude::*;
use leptos::task::spawn_local;
use rolecall_model::wire::{Change, ChangeSet, ChangedLine, DetailedOutcome};

use super::basics::{banner, disclosure, empty, live, nothing, tag, text};
use super::remote::remote;
use crate::console::api::{Request, parse};
use crate::console::state::Console;

pub fn notes(outcome: &DetailedOutcome) -> AnyView {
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

/// What only the server knows of `changes`: a refusal, or that a provider has yet to speak. It asks once typing pauses.
fn forecast(console: Console, changes: Signal<Vec<Change>>) -> AnyView {
    const PAUSE: Duration = Duration::from_millis(300);
    let (outcome, latest) = (RwSignal::new(DetailedOutcome::default()), StoredValue::new(0u32));
    Effect::new(move || {
        let (changes, number) = (changes.get(), latest.get_value() + 1);
        latest.set_value(number);
        let is_latest = move || latest.try_get_value() == Some(number);
        if changes.is_empty() {
            return outcome.set(DetailedOutcome::default());
        }
        let ask = async move {
            let answer = if is_latest() && window().navigator().on_line() {
                console.send(preview_request(changes)).await.ok()
            } else {
                None
            };
            if is_latest() {
                // Half-typed input is often invalid. Saving says why.
                outcome.set(answer.and_then(|text| parse(&text).ok()).unwrap_or_default());
            }
        };
        set_timeout(move || spawn_local(ask), PAUSE);
    });
    live(move || outcome.with(notes))
}

/// The server's notes, and the lines once they are asked for.
pub fn lines_to_change(console: Console, changes: Signal<Vec<Change>>) -> AnyView {
    let lines = disclosure(text("Lines that change in the file"), move || {
        remote(console, move || preview_request(changes.get()), |outcome: DetailedOutcome| lines(&outcome.lines))
    });
    vec![forecast(console, changes), lines].into_any()
}
