//! The store's tests, each run on SQLite and on PostgreSQL.

use rolecall::store::{AuditFilter, Batch, Delta, Digest, NewRevision, Store, Stored, Token};
use rolecall_model::wire::{AuditEntry, Revision};

use crate::support::postgres::Postgres;

#[tokio::test(flavor = "multi_thread")]
async fn on_sqlite() {
    let folder = tempfile::tempdir().unwrap();
    exercise(&Store::in_directory(&folder.path().join("odd ?name#%")).await.unwrap()).await;
}

#[tokio::test(flavor = "multi_thread")]
async fn on_postgres() {
    let postgres = Postgres::new().await;
    exercise(&Store::postgres(&postgres.url()).await.unwrap()).await;
}

async fn exercise(store: &Store) {
    readers_catch_up_and_a_dropped_write_leaves_nothing(store).await;
    old_revisions_go_and_the_rest_read_back(store).await;
    audit_text_stays_text(store).await;
    counters_count_and_expire(store).await;
    writers_take_turns(store).await;
}

async fn write(store: &Store, batch: Batch) {
    let mut transaction = store.begin().await.unwrap();
    transaction.write(&batch, 20).await.unwrap();
    transaction.commit().await.unwrap();
}

fn token(name: &str, revoked: Option<i64>) -> Batch {
    let record = Token {
        id: Digest::of(name),
        login: "a\0'".into(),
        provider: "file".into(),
        name: name.into(),
        permissions: None,
        created: 1,
        expires: None,
        revoked,
    };
    Batch { tokens: vec![Stored { record, used: 7 }], ..Batch::default() }
}

async fn readers_catch_up_and_a_dropped_write_leaves_nothing(store: &Store) {
    write(store, token("old", None)).await;
    write(store, token("kept", None)).await;
    let known = store.state().await.unwrap();
    store.begin().await.unwrap().write(&token("dropped", None), 20).await.unwrap();
    assert!(store.changes(Some(known)).await.unwrap().is_none());

    write(store, token("old", Some(2))).await;
    let names = async |known| {
        store
            .changes(known)
            .await
            .unwrap()
            .unwrap()
            .tokens
            .into_iter()
            .map(|stored| (stored.record.name, stored.record.login, stored.used))
            .collect::<Vec<_>>()
    };
    assert_eq!(names(Some(known)).await, [("old".into(), "a\0'".into(), 7)]);
    assert_eq!(names(None).await, [("kept".into(), "a\0'".into(), 7)]);
}

async fn old_revisions_go_and_the_rest_read_back(store: &Store) {
    let content = |number: i64| -> Vec<u8> {
        let line = |n: i64| {
            [format!("<user name='{n}' changed='{}'/>\n", n == number || n == 900 - number).into_bytes(), vec![0, 0xff]]
                .concat()
        };
        (0..1000 * number.min(1)).flat_map(line).collect()
    };
    for number in 1..=40 {
        let description =
            Revision { number, at: number, author: "a".into(), via: "cli".into(), summary: String::new(), affected: 0 };
        let delta = Delta::between(&content(number - 1), &content(number));
        assert!(
            number == 1 || serde_json::to_string(&delta).unwrap().len() < 500,
            "an edit stores its own size, not the file's"
        );
        write(
            store,
            Batch {
                revision: Some(NewRevision {
                    description,
                    renames: vec![],
                    digest: Digest::of(content(number)),
                    delta,
                }),
                ..Batch::default()
            },
        )
        .await;
    }
    assert_eq!(
        store.revisions(i64::MAX, 99).await.unwrap().iter().map(|revision| revision.number).collect::<Vec<_>>(),
        (21..=40).rev().collect::<Vec<_>>()
    );
    for number in 20..=41 {
        assert_eq!(store.revision_content(number).await.unwrap(), (21..=40).contains(&number).then(|| content(number)));
    }
}

async fn audit_text_stays_text(store: &Store) {
    let entry = |subject: &str| AuditEntry {
        id: 0,
        at: 1,
        actor: "ada".into(),
        via: "cli".into(),
        address: String::new(),
        action: "user.create".into(),
        subject: subject.into(),
        detail: String::new(),
        rights: Default::default(),
    };
    let subjects = ["100%", "1000", "a_b", "axb", "'; DROP TABLE audit; --\0"];
    write(
        store,
        Batch { audit: subjects.iter().cycle().take(120).map(|subject| entry(subject)).collect(), ..Batch::default() },
    )
    .await;
    let count = async |login: &str, action: &str, text: &str| {
        store
            .audit(&AuditFilter {
                before: 111,
                limit: 999,
                login: login.into(),
                action: action.into(),
                text: text.into(),
            })
            .await
            .unwrap()
            .len()
    };
    assert_eq!([count("", "", "").await, count("ada", "user", "").await, count("", "role", "").await], [110, 110, 0]);
    assert_eq!([count("", "", "0%").await, count("", "", "A_B").await, count(subjects[4], "", "").await], [22, 22, 22]);
}

async fn counters_count_and_expire(store: &Store) {
    let mut transaction = store.begin().await.unwrap();
    for (id, now) in [("a:1", 1), ("a:1", 2), ("b:1", 3)] {
        transaction.count(id, now, now + 10).await.unwrap();
    }
    transaction.forget_counters("b:").await.unwrap();
    transaction.commit().await.unwrap();
    let total = async |id, now| store.counter(id, now).await.unwrap().total;
    assert_eq!([total("a:1", 11).await, total("a:1", 12).await, total("b:1", 4).await], [2, 0, 0]);
}

async fn writers_take_turns(store: &Store) {
    let first = store.state().await.unwrap().version;
    let mut writers = tokio::task::JoinSet::new();
    for _ in 0..12 {
        let store = store.clone();
        writers.spawn(async move {
            let transaction = store.begin().await.unwrap();
            let seen = transaction.state().version;
            transaction.commit().await.unwrap();
            seen
        });
    }
    let mut seen = writers.join_all().await;
    seen.sort_unstable();
    assert_eq!(seen, (first..first + 12).collect::<Vec<_>>());
}
