//! The name, address and free fields of a user.

use leptos::prelude::*;

use super::editing::Editing;
use crate::console::ui::{Actions, Button, Card, Look, TextField};
use crate::forms::user::{Field, FreeField, UserForm};

#[component]
pub(super) fn PersonalCard(editing: Editing) -> impl IntoView {
    let form = editing.form;
    let length = Memo::new(move |_| form.read().typed.free.len());
    view! {
        <Card title="Personal information">
            <fieldset class="stack" disabled=move || !editing.may_edit.get()>
                <div class="row">
                    <TextField label="Full name" value=editing.text(Field::Name) />
                    <TextField label="Email" value=editing.text(Field::Email) />
                </div>
                {move || (0..length.get()).map(|position| view! { <FreeRow form position /> }).collect_view()}
                <Actions>
                    <Button look=Look::Small on_press=move || form.write().typed.free.push(FreeField::default())>
                        "Add a field"
                    </Button>
                </Actions>
            </fieldset>
        </Card>
    }
}

#[component]
fn FreeRow(form: RwSignal<UserForm>, position: usize) -> impl IntoView {
    let number = position + 1;
    let field = Memo::new(move |_| form.read().typed.free.get(position).cloned().unwrap_or_default());
    let set =
        move |new: FreeField| form.write().typed.free.get_mut(position).into_iter().for_each(|old| *old = new.clone());
    let remove = move || drop(form.write().typed.free.remove(position));
    view! {
        <div class="row pair">
            <input
                type="text"
                aria-label=format!("Field {number}")
                placeholder="Field"
                prop:value=move || field.get().name
                on:input=move |event| set(FreeField { name: event_target_value(&event), ..field.get_untracked() })
            />
            <input
                type="text"
                aria-label=format!("Value {number}")
                placeholder="Value"
                prop:value=move || field.get().value
                on:input=move |event| set(FreeField { value: event_target_value(&event), ..field.get_untracked() })
            />
            <Button look=Look::Small name=format!("Remove field {number}") on_press=remove>"Remove"</Button>
        </div>
    }
}
