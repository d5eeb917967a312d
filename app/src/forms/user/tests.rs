#![allow(clippy::unwrap_used)]

use serde_json::json;

use super::*;
use crate::sample::{sample, sample_with};

fn bob(typed: &[(Field, &str)]) -> UserForm {
    let mut form = UserForm::of(sample(), "bob").unwrap();
    typed.iter().for_each(|&(field, text)| form.typed.set(field, text.into()));
    form
}

fn update(edit: UserEdit) -> Option<Change> {
    Some(Change::UpdateUser(edit))
}

#[test]
fn only_what_differs_is_sent() {
    assert_eq!(bob(&[(Field::Permissions, " inventory, "), (Field::Login, "bob ")]).change(), None);
    let edit = UserEdit { login: "bob".into(), tenants: Some("eu".into()), ..UserEdit::default() };
    assert_eq!(bob(&[(Field::Tenants, "eu")]).change(), update(edit));
}

#[test]
fn text_typed_while_a_save_is_under_way_stays() {
    let sent = bob(&[(Field::Login, "bobby"), (Field::Permissions, "viewer, "), (Field::Password, "a secret")]);
    let mut form = sent.clone();
    form.typed.set(Field::Name, "Bob B".into());
    let saved = sample_with(|users| (users[1]["login"], users[1]["permissions"]) = (json!("bobby"), json!(["viewer"])));
    form.follow_save(&sent, saved);
    let texts = [Field::Login, Field::Permissions, Field::Password, Field::Name].map(|field| form.typed.get(field));
    assert_eq!(texts, ["bobby", "viewer, ", "", "Bob B"]);
    assert_eq!(form.change(), update(UserEdit { login: "bobby".into(), info: form.info(), ..UserEdit::default() }));
}

#[test]
fn a_new_user_becomes_the_saved_one() {
    let mut form = UserForm::blank(sample(), "*");
    form.typed.set(Field::Login, " bob ".into());
    assert!(matches!(form.change(), Some(Change::CreateUser(edit)) if edit.login == "bob"));
    form.follow_save(&form.clone(), sample());
    assert_eq!((form.user().unwrap().login.as_str(), form.change()), ("bob", None));
}

#[test]
fn untouched_fields_follow_others_and_typed_ones_stay() {
    let mut form = bob(&[(Field::Permissions, "viewer")]);
    let latest = sample_with(|users| (users[1]["permissions"], users[1]["tenants"]) = (json!(["user"]), json!("eu")));
    assert_eq!(form.differences(&latest), ["Permissions: inventory → user", "Tenants: * → eu"]);
    form.follow(latest);
    assert_eq!([Field::Permissions, Field::Tenants].map(|field| form.typed.get(field)), ["viewer", "eu"]);
    form.discard();
    assert_eq!((form.typed.get(Field::Permissions), form.change()), ("user", None));
}

#[test]
fn free_fields_keep_their_type_and_need_distinct_names() {
    let directory = sample_with(|users| users[1]["info"] = json!({"otherInfo": {"floor": 4}}));
    let mut form = UserForm::of(directory, "bob").unwrap();
    form.typed.free.extend([FreeField::default(), FreeField { name: "desk".into(), value: "7".into() }]);
    assert_eq!(json!(form.info().unwrap().other_info), json!({"floor": 4, "desk": "7"}));
    form.typed.free[2].name = "floor".into();
    assert_eq!(form.problem().unwrap(), "two free fields are called “floor”");
}
