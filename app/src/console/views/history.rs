//! The revisions of the users file, and undoing one.

use leptos::prelude::*;
use rolecall_model::Right;
use rolecall_model::wire::{Change, DetailedOutcome, Revision};

use crate::console::api::Request;
use crate::console::parts::basics::*;
use crate::console::parts::dialog::{Asker, Question};
use crate::console::parts::impact::{Summary, impact};
use crate::console::parts::lines::{lines, notes, preview_request};
use crate::console::parts::remote::remote;
use crate::console::parts::table::{older_pager, older_query, table};
use crate::console::state::Console;

/// Who did something, and through which channel.
pub fn author(login: &str, via: &str) -> AnyView {
    match (login, via) {
        ("", "file") => tag("hint", "Edited on disk"),
        ("", "server") => tag("hint", "Rolecall"),
        ("", _) => tag("hint", "Not signed in"),
        _ => vec![text(format!("{login} ")), when(via != "console", || tag("badge", via))].into_any(),
    }
}

pub fn history(console: Console) -> AnyView {
    let router = console.router;
    let row = move |revision: &Revision| {
        let name = link(
            "strong",
            router.href(&format!("/history/{}", revision.number)),
            format!("Revision {}", revision.number),
        );
        let affected = if revision.affected == 0 {
            tag("hint", "Nobody")
        } else {
            text(count(revision.affected as usize, "user"))
        };
        vec![name, time(revision.at), author(&revision.author, &revision.via), text(&revision.summary), affected]
    };
    let draw = move |revisions: Vec<Revision>| match revisions.last() {
        None => empty("There is no revision yet."),
        Some(last) => vec![
            table(
                "Revisions",
                &["Revision", "When", "Author", "Change", "Affects"],
                revisions.iter().map(row).collect(),
            ),
            older_pager(router, revisions.len(), Some(last.number)),
        ]
        .into_any(),
    };
    vec![
        heading("History", "Every state of the users file, edits on disk included", ()),
        group(
            "card flush",
            vec![remote(console, move || Request::get(format!("/v1/history?{}", older_query(router))), draw)],
        ),
    ]
    .into_any()
}

fn ask_to_undo(console: Console, asker: Asker, number: i64) {
    let router = console.router;
    let previewed = StoredValue::new(None);
    let request = move || {
        // After a conflict the directory is fetched again, and so is this preview.
        console.data.track();
        preview_request(vec![Change::Undo(number)])
    };
    let draw = move |outcome: DetailedOutcome| {
        previewed.set_value(Some(outcome.version));
        let (notes, lines) = (notes(&outcome), lines(&outcome.lines));
        vec![notes, impact(router, move |extra| Summary::of_report(&outcome.impact, extra)), lines].into_any()
    };
    asker.ask(Question {
        title: format!("Undo revision {number}?"),
        verb: "Undo",
        is_destructive: false,
        done: format!("Revision {number} is undone."),
        changes: Box::new(move || (previewed.get_value(), vec![Change::Undo(number)])),
        preview: Box::new(move || {
            vec![hint("Later changes stay. This is what undoing it does today:"), remote(console, request, draw)]
                .into_any()
        }),
        then: Box::new(move || router.go(&router.href("/history"), false)),
    });
}

pub fn revision(console: Console, number: i64) -> AnyView {
    let (router, asker, has_predecessor) = (console.router, Asker::default(), RwSignal::new(false));
    let describe = move |revisions: Vec<Revision>| {
        let found = revisions.into_iter().find(|revision| revision.number == number);
        found.map_or_else(nothing, |revision| {
            vec![
                time(revision.at),
                text(" · "),
                author(&revision.author, &revision.via),
                text(format!(" · {}", revision.summary)),
            ]
            .into_any()
        })
    };
    let draw = move |outcome: DetailedOutcome| {
        let (notes, lines, is_oldest) =
            (notes(&outcome), lines(&outcome.lines), !outcome.notes.is_empty() && outcome.lines.is_empty());
        let effect = impact(router, move |extra| Summary::of_report(&outcome.impact, extra));
        has_predecessor.set(!is_oldest);
        if is_oldest {
            notes
        } else {
            group(
                "stack",
                vec![
                    notes,
                    card("Impact", vec![effect]),
                    card("Lines", vec![lines, hint("Passwords and comments are masked.")]),
                ],
            )
        }
    };
    let may_undo = console.can(Right::ADMINISTRATION_EDIT) || console.can(Right::ADMINISTRATION_WRITE);
    let subtitle = remote(
        console,
        move || Request::get(format!("/v1/history?limit=1&before={}", number.saturating_add(1))),
        describe,
    );
    vec![
        heading(
            &format!("Revision {number}"),
            subtitle,
            live(move || {
                when(may_undo && has_predecessor.get(), || {
                    button("", "Undo…", move || ask_to_undo(console, asker, number))
                })
            }),
        ),
        remote(console, move || Request::get(format!("/v1/history/{number}")), draw),
        asker.view(console),
    ]
    .into_any()
}
