//! The rights matrix: objects down, operations across.

use std::sync::Arc;

use leptos::prelude::*;
use rolecall_model::{Operation, Profile, Right, Rights, Roles};
use wasm_bindgen::JsCast;

use super::basics::{count, live, nothing, tag, text, when};

/// The name of a way in, if it needs one, and its list.
pub type WayList = (Option<String>, Vec<String>);

/// The lists of a user's sign-ins. Their tokens have no right that these lack.
pub fn lists_of(profile: &Profile<'_>, roles: &Roles) -> Vec<WayList> {
    let has_several = profile.sign_ins().count() > 1;
    let list = |way| profile.list(roles, way).into_iter().map(String::from).collect();
    profile.sign_ins().map(|way| (has_several.then(|| way.to_string()), list(way))).collect()
}

/// A list, and what it is compared with.
#[derive(Clone, Copy)]
pub struct Preview {
    pub roles: Signal<Arc<Roles>>,
    /// The list in force for each way in, with the name of the way where there are several.
    pub lists: Signal<Vec<WayList>>,
    /// What they grant together.
    pub rights: Signal<Rights>,
    /// Cells that differ from this are marked as gained or lost.
    pub saved: Signal<Rights>,
}

impl Preview {
    /// A list that is only shown.
    pub fn fixed(roles: Arc<Roles>, lists: Vec<WayList>, rights: Rights, saved: Rights) -> Self {
        Self {
            roles: Signal::stored(roles),
            lists: Signal::stored(lists),
            rights: Signal::stored(rights),
            saved: Signal::stored(saved),
        }
    }

    fn why(self, right: Right) -> String {
        let (roles, lists) = (self.roles.get(), self.lists.get());
        let (name, is_held) = (roles.catalog().name(right), self.rights.with(|rights| rights.allows(right)));
        let reason = |list: &[String]| match roles.chain(list, right).filter(|_| is_held) {
            Some(chain) if chain == [name.as_str()] => "is listed directly".into(),
            Some(chain) => format!("is granted by {}", shortened(chain)),
            None => match roles.cancelling_chain(list) {
                Some(chain) => format!("is cancelled by {}", shortened(chain)),
                None => "is not granted".into(),
            },
        };
        let mut reasons: Vec<_> = lists.iter().map(|(way, list)| (way.as_deref(), reason(list))).collect();
        reasons.dedup_by(|a, b| a.1 == b.1);
        let sentence = |(way, reason): &(Option<&str>, String)| match way.filter(|_| reasons.len() > 1) {
            Some(way) => format!("Through {way}, {name} {reason}."),
            None => format!("{name} {reason}."),
        };
        reasons.iter().map(sentence).collect::<Vec<_>>().join(" ")
    }
}

/// A chain of roles, without the middle of a very long one.
pub fn shortened(mut chain: Vec<String>) -> String {
    const ENDS: usize = 5;
    if chain.len() > 2 * ENDS + 1 {
        let skipped = ENDS..chain.len() - ENDS;
        chain.splice(skipped.clone(), [format!("({} more)", skipped.len())]);
    }
    chain.join(" → ")
}

/// Arrow keys move between cells, so the whole matrix is one stop for Tab.
fn move_focus(event: &web_sys::KeyboardEvent, position: usize) {
    let target = match event.key().as_str() {
        "ArrowLeft" => position.checked_sub(1),
        "ArrowRight" => Some(position + 1),
        "ArrowUp" => position.checked_sub(3),
        "ArrowDown" => Some(position + 3),
        _ => return,
    };
    event.prevent_default();
    let table = event_target::<web_sys::Element>(event).closest("table").ok().flatten();
    let cell = table
        .zip(target)
        .and_then(|(table, target)| table.query_selector(&format!("[data-position='{target}']")).ok()?);
    cell.and_then(|cell| cell.dyn_into::<web_sys::HtmlElement>().ok()?.focus().ok());
}

fn summary(preview: Preview) -> AnyView {
    let (roles, rights, saved) = (preview.roles.get(), preview.rights.get(), preview.saved.get());
    let only = |held: &Rights, other: &Rights| {
        roles.catalog().rights().filter(|&right| held.allows(right) && !other.allows(right)).count()
    };
    let (gained, lost) = (only(&rights, &saved), only(&saved, &rights));
    vec![
        match &rights {
            rights if rights.is_administrator() => tag("badge accent", "Administrator: every right"),
            rights if rights.is_cancelled() => tag("badge bad", "Cancelled by no_rights"),
            rights => tag("hint", count(rights.len(), "right")),
        },
        when(gained > 0, || tag("badge good", format!("+{gained} gained"))),
        when(lost > 0, || tag("badge bad", format!("−{lost} lost"))),
    ]
    .into_any()
}

/// With `toggle`, a click on a cell edits the list. Without `is_a_change`, differences are marked but not counted.
pub fn matrix(title: String, preview: Preview, toggle: Option<Callback<Right>>, is_a_change: bool) -> AnyView {
    let (explained, tab_stop) = (RwSignal::new(None::<Right>), RwSignal::new(0));
    let catalog = preview.roles.with_untracked(|roles| roles.catalog().clone());
    let cell = |position: usize, right: Right| {
        let name = catalog.name(right);
        let state = Memo::new(move |_| {
            (preview.rights.with(|rights| rights.allows(right)), preview.saved.with(|saved| saved.allows(right)))
        });
        let look = move || match state.get() {
            (true, false) => ("cell gained", "+"),
            (false, true) => ("cell lost", "−"),
            (true, true) => ("cell held", "✓"),
            (false, false) => ("cell", "·"),
        };
        let granted = move || if state.get().0 { "true" } else { "false" };
        let on_focus = move |_| {
            explained.set(Some(right));
            tab_stop.set(position);
        };
        view! {
            <td>
                <button
                    type="button"
                    class=move || look().0
                    data-right=name.clone()
                    data-granted=granted
                    data-position=position.to_string()
                    aria-label=name
                    aria-pressed=granted
                    tabindex=move || if tab_stop.get() == position { "0" } else { "-1" }
                    on:focus=on_focus
                    on:mouseenter=move |_| explained.set(Some(right))
                    on:keydown=move |event| move_focus(&event, position)
                    on:click=move |_| toggle.into_iter().for_each(|toggle| toggle.run(right))
                >
                    {move || look().1}
                </button>
            </td>
        }
    };
    let rows = catalog.objects().enumerate().map(|(row, (object, rights))| {
        view! { <tr><th scope="row">{object.to_owned()}</th>{(3 * row..).zip(rights).map(|(position, right)| cell(position, right)).collect_view()}</tr> }
    });
    let idle = if toggle.is_some() {
        "Point at a cell to see why it is granted; click it to change the list."
    } else {
        "Point at a cell to see why it is granted."
    };
    view! {
        <section class="card matrix" class:editable=toggle.is_some()>
            <div class="card-head">
                <h2>{title}</h2>
                <div class="chips" aria-live="polite">{if is_a_change { live(move || summary(preview)) } else { nothing() }}</div>
            </div>
            <table>
                <thead>
                    <tr><th scope="col">"Object"</th>{Vec::from(Operation::ALL.map(|operation| view! { <th scope="col">{operation.name()}</th> }))}</tr>
                </thead>
                <tbody>{rows.collect_view()}</tbody>
            </table>
            <p class="why" aria-live="polite">{live(move || text(explained.get().map_or_else(|| idle.into(), |right| preview.why(right))))}</p>
        </section>
    }
    .into_any()
}
