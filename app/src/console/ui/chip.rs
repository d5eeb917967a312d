//! Names as they are written in a list.

use leptos::prelude::*;

use super::tone::Tone;

#[component]
pub(crate) fn Chip(#[prop(into)] text: String, #[prop(optional)] tone: Tone) -> impl IntoView {
    view! { <span class=tone.on("chip")>{text}</span> }
}

/// The first names, and how many more there are.
#[component]
pub(crate) fn Chips(
    names: Vec<String>,
    #[prop(default = usize::MAX)] most: usize,
    #[prop(optional)] tone: Tone,
    /// What stands in for no names.
    #[prop(default = "None")]
    if_empty: &'static str,
) -> impl IntoView {
    let (shown, others) = names.split_at(most.min(names.len()));
    let rest = (!others.is_empty()).then(|| (format!("+{}", others.len()), others.join(", ")));
    view! {
        <div class="chips">
            {shown.iter().map(|name| view! { <Chip text=name tone /> }).collect_view()}
            {rest.map(|(number, names)| view! { <span class="hint" title=names>{number}</span> })}
            {names.is_empty().then(|| view! { <span class="hint">{if_empty}</span> })}
        </div>
    }
}
