//! How a screen with a matrix is arranged.

use leptos::prelude::*;

/// What is typed in most.
#[slot]
pub(crate) struct Lead {
    children: Children,
}

/// The preview. It stands beside the rest, or on a phone right below the lead.
#[slot]
pub(crate) struct Side {
    children: Children,
}

#[component]
pub(crate) fn EditorLayout(lead: Lead, side: Side, children: Children) -> impl IntoView {
    view! {
        <div class="editor">
            <div class="editor-lead">{(lead.children)()}</div>
            <div class="editor-side stack">{(side.children)()}</div>
            <div class="editor-rest stack">{children()}</div>
        </div>
    }
}
