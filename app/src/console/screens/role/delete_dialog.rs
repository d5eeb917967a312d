//! Deleting a role.

use leptos::prelude::*;
use rolecall_model::wire::Change;

use crate::console::parts::{ChangeDialog, Forecast, Impact, LinesToChange};
use crate::console::state::{use_console, use_directory};
use crate::console::ui::Look;
use crate::listings::impact::Summary;

#[component]
pub(super) fn DeleteDialog(name: String, #[prop(into)] on_close: Callback<()>) -> impl IntoView {
    let (router, directory) = (use_console().router, use_directory());
    let (title, done) = (format!("Delete the role {name}?"), format!("Deleted the role {name}."));
    let change = Change::DeleteRole(name.clone());
    let changes = Memo::new(move |_| vec![change.clone()]);
    let summarise = Callback::new(move |extra| {
        let directory = directory.get();
        let impact =
            directory.impact_of_roles(&directory.roles.without_role(&name), directory.roles.renaming(&name, None));
        Summary::of(impact, directory.roles.catalog(), extra)
    });
    let version = Signal::derive(move || Some(directory.get().version));
    let on_done = move || router.leave_for(&router.href("/roles"));
    view! {
        <ChangeDialog title verb="Delete" look=Look::Destructive changes version done on_close on_done>
            <p class="hint">"It is also taken out of every list that names it."</p>
            <Impact summarise />
            <Forecast changes />
            <LinesToChange changes />
        </ChangeDialog>
    }
}
