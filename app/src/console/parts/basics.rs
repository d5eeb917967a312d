//! Headings, banners, fields, buttons and times.

use leptos::prelude::*;
use rolecall_model::wire::Millis;
use wasm_bindgen::JsValue;

use crate::console::state::Task;
use crate::sentence;

/// `1 user`, `2 users`.
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// The heading of a view, which also names the tab.
pub fn heading(title: &str, subtitle: impl IntoAny, actions: impl IntoAny) -> AnyView {
    fn erased(title: String, subtitle: AnyView, actions: AnyView) -> AnyView {
        document().set_title(&format!("{title} · Rolecall"));
        view! {
            <div class="heading">
                <div><h1>{title}</h1><div class="subtitle">{subtitle}</div></div>
                <div class="actions">{actions}</div>
            </div>
        }
        .into_any()
    }
    erased(title.into(), subtitle.into_any(), actions.into_any())
}

pub fn card(title: &'static str, content: Vec<AnyView>) -> AnyView {
    view! { <section class="card stack"><h2>{title}</h2>{content}</section> }.into_any()
}

pub fn group(class: &'static str, content: Vec<AnyView>) -> AnyView {
    view! { <div class=class>{content}</div> }.into_any()
}

/// A part that is drawn again whenever what it reads changes.
pub fn live(draw: impl Fn() -> AnyView + Send + Sync + 'static) -> AnyView {
    fn erased(draw: Box<dyn Fn() -> AnyView + Send + Sync>) -> AnyView {
        (move || draw()).into_any()
    }
    erased(Box::new(draw))
}

pub fn nothing() -> AnyView {
    ().into_any()
}

pub fn when(condition: bool, draw: impl FnOnce() -> AnyView) -> AnyView {
    if condition { draw() } else { nothing() }
}

pub fn text(text: impl Into<String>) -> AnyView {
    text.into().into_any()
}

fn paragraph(class: &'static str, text: String) -> AnyView {
    view! { <p class=class>{text}</p> }.into_any()
}

pub fn hint(text: impl Into<String>) -> AnyView {
    paragraph("hint", text.into())
}

pub fn empty(text: impl Into<String>) -> AnyView {
    paragraph("empty", text.into())
}

pub fn empty_page(title: &str, message: &str) -> AnyView {
    vec![heading(title, (), ()), group("card", vec![empty(message)])].into_any()
}

/// `kind` is empty, `warning` or `danger`.
pub fn banner(kind: &'static str, text: String, more: AnyView) -> AnyView {
    view! { <div class=format!("banner {kind}") role=(kind == "danger").then_some("alert")>{text}{more}</div> }
        .into_any()
}

/// A short text set apart by its class, such as `badge good` or `chip`.
pub fn tag(class: &'static str, text: impl Into<String>) -> AnyView {
    fn erased(class: &'static str, text: String) -> AnyView {
        view! { <span class=class>{text}</span> }.into_any()
    }
    erased(class, text.into())
}

/// The first `most` names, and how many more there are.
pub fn chips<S: AsRef<str>>(class: &'static str, names: &[S], most: usize) -> AnyView {
    let mut shown: Vec<_> = names.iter().take(most).map(|name| tag(class, name.as_ref())).collect();
    shown.extend((names.len() > most).then(|| tag("hint", format!("+{}", names.len() - most))));
    group("chips", shown)
}

pub fn link(class: &'static str, href: String, label: impl Into<String>) -> AnyView {
    fn erased(class: &'static str, href: String, label: String) -> AnyView {
        view! { <a class=class href=href>{label}</a> }.into_any()
    }
    erased(class, href, label.into())
}

pub fn button(class: &'static str, label: impl Into<String>, act: impl Fn() + 'static) -> AnyView {
    named_button(class, label.into(), None, Box::new(act))
}

/// A button whose `name` tells a screen reader what its row shows to the eye.
pub fn named_button(class: &'static str, label: String, name: Option<String>, act: Box<dyn Fn()>) -> AnyView {
    view! { <button type="button" class=class aria-label=name on:click=move |_| act()>{label}</button> }.into_any()
}

/// A form that runs `submit` in place of leaving the page.
pub fn form(class: &'static str, submit: impl Fn() + 'static, content: Vec<AnyView>) -> AnyView {
    fn erased(class: &'static str, submit: Box<dyn Fn()>, content: Vec<AnyView>) -> AnyView {
        let on_submit = move |event: web_sys::SubmitEvent| {
            event.prevent_default();
            submit();
        };
        view! { <form class=class on:submit=on_submit>{content}</form> }.into_any()
    }
    erased(class, Box::new(submit), content)
}

pub fn submit_button(class: &'static str, label: impl Into<String>, task: Task) -> AnyView {
    view! { <button class=class aria-busy=move || task.is_busy.get().then_some("true")>{label.into()}</button> }
        .into_any()
}

/// A value with the way to change it: a signal, or a parameter of the address.
#[derive(Clone, Copy)]
pub struct Binding {
    pub value: Signal<String>,
    pub set: Callback<String>,
}

impl From<RwSignal<String>> for Binding {
    fn from(signal: RwSignal<String>) -> Self {
        Self { value: signal.into(), set: Callback::new(move |value| signal.set(value)) }
    }
}

impl Binding {
    pub fn query(router: crate::console::router::Router, name: &'static str) -> Self {
        Self {
            value: Memo::new(move |_| router.query(name)).into(),
            set: Callback::new(move |value: String| router.set_query(name, &value)),
        }
    }
}

fn id_of(label: &str) -> String {
    format!("field-{}", label.to_ascii_lowercase().replace(' ', "-"))
}

/// A labelled input. `kind` is a type of input, or the `autocomplete` of a password.
pub fn input(label: &'static str, kind: &'static str, binding: Binding, note: &str) -> AnyView {
    let (id, is_password) = (id_of(label), kind.ends_with("password"));
    let note_id = (!note.is_empty()).then(|| format!("{id}-note"));
    view! {
        <div class="field">
            <label for=id.clone()>{label}</label>
            <input
                id=id
                type=if is_password { "password" } else { kind }
                autocomplete=if is_password { kind } else { "off" }
                autocapitalize="none"
                spellcheck="false"
                aria-describedby=note_id.clone()
                prop:value=move || binding.value.get()
                on:input=move |event| binding.set.run(event_target_value(&event))
            />
            {note_id.map(|id| view! { <p class="hint" id=id>{note.to_owned()}</p> })}
        </div>
    }
    .into_any()
}

/// A labelled choice among pairs of a value and its label.
pub fn select(label: &'static str, options: Vec<(String, String)>, binding: Binding) -> AnyView {
    let option = |(value, label): (String, String)| {
        let own = value.clone();
        view! { <option value=value prop:selected=move || binding.value.get() == own>{label}</option> }
    };
    view! {
        <div class="field">
            <label for=id_of(label)>{label}</label>
            <select id=id_of(label) on:change=move |event| binding.set.run(event_target_value(&event))>
                {options.into_iter().map(option).collect_view()}
            </select>
        </div>
    }
    .into_any()
}

pub fn options(pairs: &[(&str, &str)]) -> Vec<(String, String)> {
    pairs.iter().map(|&(value, label)| (value.into(), label.into())).collect()
}

/// Fields that someone may see and not change.
pub fn fieldset(is_editable: bool, content: Vec<AnyView>) -> AnyView {
    view! { <fieldset class="stack" disabled=!is_editable>{content}</fieldset> }.into_any()
}

/// Content that is drawn only once it is opened.
pub fn disclosure(summary: AnyView, content: impl Fn() -> AnyView + Send + Sync + 'static) -> AnyView {
    fn erased(summary: AnyView, is_open: RwSignal<bool>, content: AnyView) -> AnyView {
        let on_toggle =
            move |event: web_sys::Event| is_open.set(event_target::<web_sys::Element>(&event).has_attribute("open"));
        view! { <details on:toggle=on_toggle><summary>{summary}</summary>{content}</details> }.into_any()
    }
    let is_open = RwSignal::new(false);
    erased(summary, is_open, live(move || when(is_open.get(), &content)))
}

pub fn facts(pairs: Vec<(&'static str, AnyView)>) -> AnyView {
    view! { <dl class="facts">{pairs.into_iter().map(|(name, value)| view! { <dt>{name}</dt><dd>{value}</dd> }).collect_view()}</dl> }.into_any()
}

pub fn task_error(task: Task) -> AnyView {
    live(move || task.error.get().map_or_else(nothing, |error| banner("danger", sentence(&error.message), nothing())))
}

fn local_time(at: Millis) -> String {
    let date = js_sys::Date::new(&JsValue::from_f64(at as f64));
    format!(
        "{}-{:02}-{:02} {:02}:{:02}",
        date.get_full_year(),
        date.get_month() + 1,
        date.get_date(),
        date.get_hours(),
        date.get_minutes()
    )
}

/// A date and time in the browser's zone.
pub fn time(at: Millis) -> AnyView {
    tag("time", local_time(at))
}

/// How long ago, with the exact time as its tooltip.
pub fn ago(at: Option<Millis>) -> AnyView {
    let Some(at) = at else { return tag("hint", "Never") };
    let minutes = ((js_sys::Date::now() as Millis - at) / 60_000).max(0) as usize;
    let text = match minutes {
        0 => "Just now".into(),
        1..60 => count(minutes, "minute") + " ago",
        60..1440 => count(minutes / 60, "hour") + " ago",
        _ => count(minutes / 1440, "day") + " ago",
    };
    view! { <span class="time" title=local_time(at)>{text}</span> }.into_any()
}
