//! Who holds a role, directly and through other roles.

use leptos::prelude::*;

use crate::console::parts::People;
use crate::console::state::use_directory;
use crate::console::ui::{Button, Card, Empty, Look};
use crate::listings::holders::by_way;
use crate::listings::impact::Sample;
use crate::words::count;

const WAYS_AT_FIRST: usize = 4;
const LOGINS_AT_FIRST: usize = 12;
/// How many more of each a click shows.
const MORE: usize = 100;

#[component]
pub(super) fn Holders(name: String) -> impl IntoView {
    let (directory, extra) = (use_directory(), RwSignal::new(0));
    let ways = Memo::new(move |_| by_way(&directory.get(), &name));
    let total = move || ways.read().iter().map(|(_, logins)| logins.len()).sum::<usize>();
    let way = move |(through, logins): &(Option<String>, Vec<String>)| {
        let title = through.as_ref().map_or_else(|| "Directly".into(), |role| format!("Through {role}"));
        view! {
            <div class="field">
                <span class="label">{title}</span>
                <People sample=Sample::of(logins, LOGINS_AT_FIRST + extra.get()) />
            </div>
        }
    };
    let is_cut_short = move || {
        let (ways, extra) = (ways.read(), extra.get());
        ways.len() > WAYS_AT_FIRST + extra || ways.iter().any(|(_, logins)| logins.len() > LOGINS_AT_FIRST + extra)
    };
    view! {
        <Card title="Held by">
            <Show when=move || !ways.read().is_empty() fallback=|| view! { <Empty>"Nobody holds this role."</Empty> }>
                <p class="hint">{move || count(total(), "user")} ", as saved"</p>
                {move || ways.read().iter().take(WAYS_AT_FIRST + extra.get()).map(way).collect_view()}
            </Show>
            <Show when=is_cut_short>
                <div><Button look=Look::Link on_press=move || *extra.write() += MORE>"Show more holders"</Button></div>
            </Show>
        </Card>
    }
}
