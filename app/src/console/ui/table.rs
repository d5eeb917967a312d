//! A table. On a phone each row is a card, in which a cell is named by its `data-label`.

use leptos::prelude::*;

/// The children are the rows. A wide table scrolls, so the keyboard can reach it.
#[component]
pub(crate) fn Table(
    name: &'static str,
    #[prop(optional)] columns: &'static [&'static str],
    /// Heading cells that are more than a title.
    #[prop(optional, into)]
    head: ViewFn,
    children: Children,
) -> impl IntoView {
    let titles = columns.iter().map(|&title| view! { <th scope="col">{title}</th> });
    view! {
        <div class="table" role="group" aria-label=name tabindex="0">
            <table>
                <thead><tr>{titles.collect_view()} {head.run()}</tr></thead>
                <tbody>{children()}</tbody>
            </table>
        </div>
    }
}
