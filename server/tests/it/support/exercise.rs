//! What must hold for any bytes at all. The property tests and the fuzz target both run it.

use rolecall::users_file::{Editor, NewEntry, UsersFile, changed_lines};
use rolecall_model::Catalog;

type Contents = Vec<(String, String, Vec<String>, Option<String>)>;

fn users(file: &UsersFile) -> Contents {
    file.document
        .users()
        .map(|user| (user.name().into(), user.password().into(), user.list(), user.tenants().map(String::from)))
        .collect()
}

/// Applies `edit`, and reads the result back.
pub fn edited(file: &UsersFile, edit: impl FnOnce(&mut Editor)) -> UsersFile {
    let mut editor = Editor::default();
    edit(&mut editor);
    file.followed_by(editor.finish(&file.document).unwrap()).unwrap()
}

/// Reading never panics, and each edit of a readable file changes what it means to and nothing else.
pub fn exercise(bytes: &[u8]) {
    let Ok(file) = UsersFile::read(bytes.into(), &Catalog::default()) else { return };
    assert_eq!(*file.document.bytes(), *bytes);
    assert!(file.report().found.iter().all(|located| located.diagnostic.line > 0));
    if file.document.obstacle().is_some() {
        return;
    }

    let (text, before) = ("<é '\"&\t😀>", users(&file));
    let added = edited(&file, |editor| {
        editor.add_user(NewEntry::default().with("name", text));
        editor.add_role(NewEntry::default().with("name", "fresh"));
        editor.allow_legacy_hashes(&file.document, true);
    });
    assert_eq!(users(&added), [before.clone(), vec![(text.into(), String::new(), Vec::new(), None)]].concat());
    assert_eq!(added.roles().definitions().split_last().unwrap().1, file.roles().definitions());
    assert!(added.document.allows_legacy_hashes() && !changed_lines(&file.document, &added.document).is_empty());

    let list = |old: &[String]| old.iter().skip(1).cloned().chain([text.to_owned()]).collect::<Vec<_>>();
    let changed = edited(&file, |editor| {
        for user in file.document.users() {
            editor.set(user, "password", Some(text));
            editor.set_permissions(user, &list(&user.list()));
            editor.set(user, "tenants", None);
        }
    });
    assert_eq!(
        users(&changed),
        before.iter().map(|(name, _, old, _)| (name.clone(), text.into(), list(old), None)).collect::<Contents>()
    );

    let emptied = edited(&file, |editor| {
        file.document.users().for_each(|user| editor.remove_user(user));
        file.document.roles().for_each(|role| editor.remove_role(role));
    });
    assert_eq!((emptied.document.users().len(), emptied.document.roles().len()), (0, 0));
}
