//! What each item of a list amounts to, and how the list could be mended or shortened.

use std::sync::Arc;

use leptos::prelude::*;
use rolecall_model::{Problem, Roles};

use crate::console::ui::{Binding, Button, LiveChips, Look, Tone};
use crate::forms::list::{self, Worth};

#[component]
pub(super) fn Remarks(value: Binding, roles: Signal<Arc<Roles>>, editing: Signal<Option<usize>>) -> impl IntoView {
    let items = Memo::new(move |_| list::items(&value.get()));
    let chip = |(item, worth): (String, Worth)| match worth {
        Worth::Right => (Tone::Plain, item),
        Worth::Role => (Tone::Accent, item),
        Worth::Redundant => (Tone::Faint, format!("{item} · adds nothing")),
        Worth::Void => (Tone::Danger, item),
    };
    let chips = Memo::new(move |_| list::worths(&roles.get(), &items.get()).into_iter().map(chip).collect());
    let remark = move |(item, problem)| view! { <ProblemRemark value item problem /> };
    // Most keystrokes leave the items in force as they are, and so skip the search for a shorter list.
    let in_force = Memo::new(move |_| list::by_effect(&roles.get(), items.get()).0);
    let shorter = Memo::new(move |_| list::shorter(&roles.get(), &in_force.get(), editing.get()));
    let shorten = move || {
        let (_, void) = list::by_effect(&roles.get_untracked(), items.get_untracked());
        value.set([shorter.get_untracked().unwrap_or_default(), void].concat().join(", "));
    };
    view! {
        <LiveChips chips />
        {move || list::problems(&roles.get(), &items.get()).into_iter().map(remark).collect_view()}
        {move || shorter.get().map(|list| view! {
            <div class="remark">
                {format!("The same rights, shorter: {}. ", list.join(", "))}
                <Button look=Look::Link on_press=shorten>"Use this list"</Button>
            </div>
        })}
    }
}

#[component]
fn ProblemRemark(value: Binding, item: String, problem: Problem) -> impl IntoView {
    let (message, mend) = match problem {
        Problem::Rejected(reason) => (format!("The role “{item}” grants nothing: {reason}."), None),
        Problem::Unknown(nearest) => (format!("“{item}” is unknown, and grants nothing. "), Some(nearest)),
    };
    let mend = mend.map(|nearest| {
        let label = nearest.as_ref().map_or_else(|| "Remove it".into(), |nearest| format!("Did you mean {nearest}?"));
        let on_press = move || value.set(list::replaced(&untrack(|| value.get()), &item, nearest.as_deref()));
        view! { <Button look=Look::Link on_press>{label}</Button> }
    });
    view! { <div class="remark danger">{message} {mend}</div> }
}
