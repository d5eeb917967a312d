//! Tables, and paging through long ones.

use leptos::prelude::*;

use super::basics::{count, group, hint, link, text, when};
use crate::console::router::Router;

const ROWS_OF_A_PAGE: usize = 50;

pub fn column(title: &'static str) -> AnyView {
    view! { <th scope="col">{title}</th> }.into_any()
}

pub fn row(cells: Vec<AnyView>) -> AnyView {
    view! { <tr>{cells.into_iter().map(|cell| view! { <td>{cell}</td> }).collect_view()}</tr> }.into_any()
}

/// On a narrow screen the table scrolls, so the keyboard must be able to reach it.
pub fn table_with(name: &'static str, columns: Vec<AnyView>, rows: AnyView) -> AnyView {
    view! {
        <div class="scroller" role="group" aria-label=name tabindex="0">
            <table><thead><tr>{columns}</tr></thead><tbody>{rows}</tbody></table>
        </div>
    }
    .into_any()
}

pub fn table(name: &'static str, columns: &[&'static str], rows: Vec<Vec<AnyView>>) -> AnyView {
    table_with(
        name,
        columns.iter().map(|title| column(title)).collect(),
        rows.into_iter().map(row).collect::<Vec<_>>().into_any(),
    )
}

fn page_number(router: Router, total: usize) -> usize {
    router.query("page").parse().unwrap_or(1).clamp(1, total.div_ceil(ROWS_OF_A_PAGE).max(1))
}

/// The items of the page that the address asks for.
pub fn page_of<T>(router: Router, items: &[T]) -> &[T] {
    let start = (page_number(router, items.len()) - 1) * ROWS_OF_A_PAGE;
    &items[start..items.len().min(start + ROWS_OF_A_PAGE)]
}

pub fn pager(router: Router, total: usize, noun: &str) -> AnyView {
    let (page, pages) = (page_number(router, total), total.div_ceil(ROWS_OF_A_PAGE));
    let to = |number: usize, label| link("button", router.href_with(&[("page", &number.to_string())]), label);
    let steps = vec![
        when(page > 1, || to(page - 1, "Previous")),
        text(format!("Page {page} of {pages}")),
        when(page < pages, || to(page + 1, "Next")),
    ];
    group("pager", vec![hint(count(total, noun)), when(pages > 1, || group("actions", steps))])
}

/// Paging through records that the server sends newest first. `last` is the number of the last one shown.
pub fn older_pager(router: Router, shown: usize, last: Option<i64>) -> AnyView {
    let to = |before: String, label| link("button", router.href_with(&[("before", &before)]), label);
    let newest = when(!router.query("before").is_empty(), || to(String::new(), "Newest"));
    let older = when(shown == ROWS_OF_A_PAGE && last > Some(1), || to(last.unwrap_or(0).to_string(), "Older"));
    group("pager", vec![group("actions", vec![newest, older])])
}

/// The query that asks the server for the page that the address names.
pub fn older_query(router: Router) -> String {
    format!("limit={ROWS_OF_A_PAGE}&before={}", router.query("before").parse().unwrap_or(i64::MAX))
}
