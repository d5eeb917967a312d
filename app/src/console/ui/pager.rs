//! Paging through long lists. The page is a parameter of the address.

use leptos::prelude::*;

use super::button::{Actions, ButtonLink};
use crate::console::router::Router;
use crate::console::state::use_console;
use crate::words::count;

const ROWS_OF_A_PAGE: usize = 50;

fn page_count(total: usize) -> usize {
    total.div_ceil(ROWS_OF_A_PAGE).max(1)
}

fn page_number(router: Router, total: usize) -> usize {
    router.query("page").parse().unwrap_or(1).clamp(1, page_count(total))
}

/// The items of the page that the address asks for.
pub(crate) fn page_of<T>(router: Router, items: &[T]) -> &[T] {
    items.chunks(ROWS_OF_A_PAGE).nth(page_number(router, items.len()) - 1).unwrap_or_default()
}

#[component]
pub(crate) fn Pager(total: usize, noun: &'static str) -> impl IntoView {
    let (router, pages) = (use_console().router, page_count(total));
    let to = move |page: usize| router.href_with(&[("page", &page.to_string())]);
    let steps = move || {
        let page = page_number(router, total);
        let (previous, next) = ((page > 1).then(|| to(page - 1)), (page < pages).then(|| to(page + 1)));
        view! {
            <Actions>
                {previous.map(|href| view! { <ButtonLink href>"Previous"</ButtonLink> })}
                {format!("Page {page} of {pages}")}
                {next.map(|href| view! { <ButtonLink href>"Next"</ButtonLink> })}
            </Actions>
        }
    };
    view! {
        <div class="pager">
            <p class="hint">{count(total, noun)}</p>
            {(pages > 1).then_some(steps)}
        </div>
    }
}

/// For records that the server sends newest first. `last` is the number of the last one of those `shown`.
#[component]
pub(crate) fn OlderPager(shown: usize, last: Option<i64>) -> impl IntoView {
    let router = use_console().router;
    let newest = (!router.query("before").is_empty()).then(|| router.href_with(&[("before", "")]));
    let older = last.filter(|&last| shown == ROWS_OF_A_PAGE && last > 1);
    let older = older.map(|last| router.href_with(&[("before", &last.to_string())]));
    view! {
        <div class="pager">
            <Actions>
                {newest.map(|href| view! { <ButtonLink href>"Newest"</ButtonLink> })}
                {older.map(|href| view! { <ButtonLink href>"Older"</ButtonLink> })}
            </Actions>
        </div>
    }
}

/// The query that asks the server for the page that the address names.
pub(crate) fn older_query(router: Router) -> String {
    format!("limit={ROWS_OF_A_PAGE}&before={}", router.query("before").parse().unwrap_or(i64::MAX))
}
