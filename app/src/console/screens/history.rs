//! The revisions of the users file.

use leptos::prelude::*;
use rolecall_model::wire::Revision;

use crate::console::api::Request;
use crate::console::parts::Author;
use crate::console::state::{Remote, use_console};
use crate::console::ui::{Empty, Fetched, Heading, ListCard, OlderPager, Table, Time, older_query};
use crate::words::count;

#[component]
pub(crate) fn History() -> impl IntoView {
    let router = use_console().router;
    let remote =
        Remote::<Vec<Revision>>::new(move || Request::get(format!("/v1/history?{}", older_query(router)))).live();
    view! {
        <Heading title="History" subtitle=|| "Every state of the users file, edits on disk included" />
        <ListCard><Fetched remote let:revisions><Revisions revisions /></Fetched></ListCard>
    }
}

#[component]
fn Revisions(revisions: Vec<Revision>) -> impl IntoView {
    let (shown, last) = (revisions.len(), revisions.last().map(|last| last.number));
    if shown == 0 {
        return view! { <Empty>"There is no revision yet."</Empty> }.into_any();
    }
    view! {
        <Table name="Revisions" columns=&["Revision", "When", "Author", "Change", "Effect"]>
            {revisions.into_iter().map(|revision| view! { <RevisionRow revision /> }).collect_view()}
        </Table>
        <OlderPager shown last />
    }
    .into_any()
}

#[component]
fn RevisionRow(revision: Revision) -> impl IntoView {
    let Revision { number, at, author, via, summary, affected } = revision;
    let effect = match affected {
        0 if summary.contains("(password changed)") => "Password changed".into(),
        0 if summary.contains("(password removed)") => "Password removed".into(),
        0 => "No right changes".into(),
        users => count(users as usize, "user"),
    };
    let href = use_console().router.href(&format!("/history/{number}"));
    view! {
        <tr>
            <td class="title"><a href=href>{format!("Revision {number}")}</a></td>
            <td data-label="When"><Time at /></td>
            <td data-label="Author"><Author login=author via /></td>
            <td data-label="Change">{summary}</td>
            <td data-label="Effect"><span class:hint=affected == 0>{effect}</span></td>
        </tr>
    }
}
