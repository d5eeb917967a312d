//! What `rolecall check` finds in the users file.

use leptos::prelude::*;
use rolecall_model::Severity;
use rolecall_model::wire::Diagnostic;

use crate::console::api::Request;
use crate::console::state::{Remote, use_console};
use crate::console::ui::{Badge, Card, Empty, Fetched, Pager, Tone, page_of};
use crate::sentence;

#[component]
pub(super) fn Diagnostics() -> impl IntoView {
    let remote = Remote::<Vec<Diagnostic>>::new(|| Request::get("/v1/diagnostics")).live();
    view! { <Card title="Diagnostics"><Fetched remote let:all><Findings all /></Fetched></Card> }
}

#[component]
fn Findings(all: Vec<Diagnostic>) -> impl IntoView {
    let (router, total) = (use_console().router, all.len());
    if total == 0 {
        return view! { <Empty>"Nothing is wrong in the users file."</Empty> }.into_any();
    }
    view! {
        {move || page_of(router, &all).iter().map(|found| view! { <Finding found=found.clone() /> }).collect_view()}
        <Pager total noun="finding" />
    }
    .into_any()
}

#[component]
fn Finding(found: Diagnostic) -> impl IntoView {
    let Diagnostic { severity, code, line, column, message, help, source } = found;
    let tone = match severity {
        Severity::Error => Tone::Danger,
        Severity::Warning => Tone::Warning,
        Severity::Note => Tone::Plain,
    };
    view! {
        <div class="diagnostic">
            <div class="chips">
                <Badge tone text=severity.name() />
                <span class="name">{code}</span>
                <span class="hint">{format!("line {line}, column {column}")}</span>
            </div>
            {sentence(&message)}
            <span class="source">{source.trim().to_owned()}</span>
            <p class="hint">{sentence(&help)}</p>
        </div>
    }
}
