//! Edits change their own bytes and no others.

use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;
use rolecall::store::Delta;
use rolecall::users_file::{DiskError, Editor, Location, NewEntry, UsersFile};
use rolecall_model::Catalog;

use crate::support::exercise::{edited, exercise};

fn read(bytes: impl Into<Vec<u8>>) -> UsersFile {
    UsersFile::read(bytes.into(), &Catalog::default()).unwrap()
}

fn text_after(text: &str, edit: impl FnOnce(&mut Editor, &UsersFile)) -> String {
    let file = read(text);
    String::from_utf8(edited(&file, |editor| edit(editor, &file)).document.bytes().into()).unwrap()
}

fn list(items: &str) -> Vec<String> {
    items.split_whitespace().map(String::from).collect()
}

#[test]
fn a_list_keeps_its_spacing_quotes_and_neighbours() {
    for (before, items, after) in [
        ("permissions='a ,  b'  tenants='' x='1'", "a b c", "permissions='a ,  b ,  c'  tenants='' x='1'"),
        ("permissions=\" a,\n   b,\n   c \"", "a c", "permissions=\" a,\n   c \""),
        ("permissions='&#97;,b'", "a it's", "permissions='&#97;,it&apos;s'"),
        ("role='a'", "a", "role='a'"),
        ("role='a'", "b", "permissions='b'"),
        ("role='a' permissions='b'", "b c", "permissions='b,c'"),
        ("x='1'", "a", "x='1' permissions='a'"),
    ] {
        let around =
            |attributes: &str| format!("<authentication><!-- c --><user name='u' {attributes} /></authentication>");
        assert_eq!(
            text_after(&around(before), |editor, file| editor.set_permissions(file.document.user(0), &list(items))),
            around(after)
        );
    }
}

#[test]
fn a_new_entry_is_written_like_its_neighbours() {
    let add = |text: &str| {
        text_after(text, |editor, _| {
            editor.add_user(NewEntry::default().with("name", "new"));
            editor.add_role(NewEntry::default().with("name", "r"));
        })
    };
    assert_eq!(
        add("<authentication>\r\n\t<user name='a'/> <!-- about a -->\r\n</authentication>"),
        "<authentication>\r\n\t<custom-roles>\r\n\t\t<role name='r'/>\r\n\t</custom-roles>\r\n\t<user name='a'/> <!-- about a -->\r\n\t<user name='new'/>\r\n</authentication>"
    );
    assert_eq!(
        add("<authentication/>\n"),
        "<authentication>\n  <custom-roles>\n    <role name=\"r\" />\n  </custom-roles>\n  <user name=\"new\" />\n</authentication>\n"
    );
}

#[test]
fn a_legacy_encoding_stays_and_takes_any_character() {
    let bytes = b"<?xml version='1.0' encoding='ISO-8859-1'?><authentication><user name='zo\xe9'/></authentication>";
    let file = read(bytes);
    let renamed = edited(&file, |editor| editor.set(file.document.user(0), "name", Some("é€")));
    assert_eq!(
        *renamed.document.bytes(),
        *b"<?xml version='1.0' encoding='ISO-8859-1'?><authentication><user name='\xe9&#8364;'/></authentication>"
    );
}

/// A file in one of many layouts and encodings.
fn files() -> impl Strategy<Value = Vec<u8>> {
    let layout = (
        select(&["\n", "\r\n", "\r", ""][..]),
        select(&["", "  ", "\t"][..]),
        select(&["\"", "'"][..]),
        select(&[",", ", ", " ,\n  "][..]),
    );
    let user =
        (select(&["/>", " />", "></user>", "/> <!-- note -->", " team=\"é\"/>", " tenants=\"\"/>  "][..]), 2..4usize);
    (layout, prop::collection::vec(user, 1..4), any::<bool>(), 0..4u8).prop_map(
        |((line, indent, quote, comma), users, has_roles, encoding)| {
            let roles = if has_roles {
                format!(
                    "{line}{indent}<custom-roles>{line}{indent}{indent}<role name=\"r\"/>{line}{indent}</custom-roles>"
                )
            } else {
                String::new()
            };
            let entry = |(n, (end, items)): (usize, &(&str, usize))| {
                format!(
                    "{line}{indent}<user name=\"u{n}\" password=\"p\" permissions=\"{}\"{end}",
                    ["user", "NODE_read", "r"][..*items].join(comma)
                )
            };
            let text = format!(
                "<authentication>{roles}{}{line}</authentication>{line}",
                users.iter().enumerate().map(entry).collect::<String>()
            )
            .replace('"', quote);
            match encoding {
                0 => text.into(),
                1 => format!("\u{feff}{text}").into(),
                2 => format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
                _ => format!("<?xml version='1.0' encoding='latin1'?>{text}").chars().map(|c| c as u8).collect(),
            }
        },
    )
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 300, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn any_text_survives_a_write_and_a_read(bytes in files(), text in "[\\t\\r\\n<>&'\" \\PC]{0,12}") {
        let file = read(bytes.clone());
        let renamed = edited(&file, |editor| editor.set(file.document.user(0), "name", Some(&text)));
        prop_assert_eq!(renamed.document.user(0).name(), &text);
        let restored = edited(&renamed, |editor| editor.set(renamed.document.user(0), "name", Some("u0")));
        prop_assert_eq!(restored.document.bytes(), bytes);
    }

    #[test]
    fn an_edit_followed_by_its_inverse_restores_the_bytes(bytes in files(), at in 0..3usize) {
        let file = read(bytes.clone());
        let (user, users, roles) = (file.document.user(0), file.document.users().len(), file.document.roles().len());
        let mut longer = user.list();
        longer.insert(at, "extra".into());
        let changed = edited(&file, |editor| {
            editor.set_permissions(user, &longer);
            editor.set(user, "extra", Some("x"));
            editor.add_user(NewEntry::default().with("name", "new"));
            editor.add_role(NewEntry::default().with("name", "new"));
        });
        let restored = edited(&changed, |editor| {
            editor.set_permissions(changed.document.user(0), &user.list());
            editor.set(changed.document.user(0), "extra", None);
            editor.remove_user(changed.document.user(users));
            editor.remove_role(changed.document.role(roles));
        });
        prop_assert_eq!(String::from_utf8_lossy(&restored.document.bytes()).into_owned(), String::from_utf8_lossy(&bytes));
    }

    #[test]
    fn a_damaged_file_is_refused_or_edited_correctly(mut bytes in files(), damage in prop::collection::vec((any::<usize>(), select(&b"<>/'\"&;, \n=!-a\xe9"[..])), 0..3)) {
        for (at, byte) in damage {
            bytes.insert(at % bytes.len(), byte);
        }
        exercise(&bytes);
    }

    #[test]
    fn a_chain_of_deltas_rebuilds_each_state(states in prop::collection::vec(files(), 1..5)) {
        let olds = [Vec::new()].into_iter().chain(states.clone());
        let deltas: Vec<Delta> = olds.zip(&states).map(|(old, new)| Delta::between(&old, new)).collect();
        for (last, state) in states.iter().enumerate() {
            prop_assert_eq!(&Delta::replay(&deltas[..=last]).unwrap(), state);
        }
    }
}

#[test]
fn what_fuzzing_found_stays_mended() {
    let cases: Vec<_> = fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/fuzz")).unwrap().collect();
    assert!(!cases.is_empty());
    cases.into_iter().for_each(|case| exercise(&fs::read(case.unwrap().path()).unwrap()));
}

#[test]
fn replacing_the_file_keeps_its_link_mode_and_owner() {
    let folder = tempfile::tempdir().unwrap();
    let (real, link) = (folder.path().join("real.xml"), Location(folder.path().join("link.xml")));
    fs::write(&real, "old").unwrap();
    fs::set_permissions(&real, Permissions::from_mode(0o640)).unwrap();
    symlink("real.xml", &link.0).unwrap();
    // Only root can give a file away. For anyone else the owner to keep is their own.
    std::os::unix::fs::chown(&real, Some(4242), Some(4243)).ok();
    let attributes = || fs::metadata(&real).map(|found| (found.mode(), found.uid(), found.gid())).unwrap();
    let before = attributes();

    link.replace(Some(b"old"), b"new").unwrap();
    assert_eq!((fs::read(&real).unwrap(), attributes()), (b"new".into(), before));
    assert!(link.0.is_symlink());
    assert!(matches!(link.replace(Some(b"old"), b"newer"), Err(DiskError::Changed)));
    assert_eq!((link.read().unwrap(), fs::read_dir(folder.path()).unwrap().count()), (b"new".into(), 2));
}
