//! What an import would do, or did.

use leptos::prelude::*;
use rolecall_model::wire::{ImportReport, ImportedRow};

use crate::console::parts::{Notes, ReportedImpact};
use crate::console::ui::{Card, Table};
use crate::sentence;

const MOST_ROWS: usize = 300;

#[component]
pub(super) fn Report(report: ImportReport) -> impl IntoView {
    let (tally, ImportReport { rows, outcome, .. }) = (report.tally(), report);
    let unlisted = (rows.len() > MOST_ROWS).then(|| format!("and {} more", rows.len() - MOST_ROWS));
    let (troubled, sound): (Vec<_>, Vec<_>) = rows.into_iter().partition(|row| row.problem().is_some());
    let line = |row: ImportedRow| {
        let (is_troubled, effect) = (row.problem().is_some(), sentence(row.in_words()));
        view! {
            <tr>
                <td data-label="Row">{row.row.to_string()}</td>
                <td data-label="Login">{row.login}</td>
                <td data-label="Name">{row.name}</td>
                <td data-label="Effect"><span class=is_troubled.then_some("remark danger")>{effect}</span></td>
            </tr>
        }
    };
    let lines = troubled.into_iter().chain(sound).take(MOST_ROWS).map(line).collect_view();
    view! {
        <Notes notes=outcome.notes />
        <div class="columns">
            <Card title="Rows">
                <p role="status">{tally}</p>
                <Table name="Rows" columns=&["Row", "Login", "Name", "Effect"]>{lines}</Table>
                <p class="hint">{unlisted}</p>
            </Card>
            <Card title="Impact"><ReportedImpact impact=outcome.impact /></Card>
        </div>
    }
}
