//! Hashes made by other tools, legacy hashes, and the rules for new passwords.

use rolecall::auth::password::{typical_hash, verify};
use rolecall::users_file::{Document, StoredHash};
use serde_json::json;

use crate::support::*;

const SECRET: &str = "sécret word";

fn digest(tool: &str) -> String {
    shell(&format!("read -r mypass; echo -n \"$mypass\" | {tool} | cut -d' ' -f1"), &format!("{SECRET}\n"))
}

fn file(root: &str, hash: &str) -> String {
    format!(
        "<authentication {root}>\n<user name='ada' password='HASH' role='any'/>\n<user name='old' password='{hash}'/>\n</authentication>"
    )
}

#[test]
fn hashes_from_the_usual_tools_verify() {
    let bcrypt = shell("htpasswd -niBC 5 '' | tr -d ':\\n'", SECRET);
    let argon2 = shell("argon2 somesalt -id -t 2 -k 256 -p 2 -l 20 -e", SECRET);
    for hash in ["$2a", "$2b", "$2y"]
        .map(|prefix| bcrypt.replace("$2y", prefix))
        .into_iter()
        .chain([argon2.clone(), argon2 + "="])
    {
        assert!(verify(SECRET, &hash, false) && !verify("other", &hash, false), "{hash}");
    }
    for hash in ["md5sum", "shasum", "sha256sum", "sha512sum"].map(digest) {
        assert!(verify(SECRET, &hash, true), "{hash}");
        assert!(
            !verify(SECRET, &hash, false)
                && !verify(&format!("{SECRET} "), &hash, true)
                && !verify(SECRET, &hash.to_uppercase(), true)
        );
    }
}

#[test]
fn blank_passwords_clear_text_and_costly_hashes_never_match() {
    assert!(!verify("", &bcrypt::hash("", 4).unwrap(), true) && !verify(" ", &bcrypt::hash(" ", 4).unwrap(), true));
    assert!(!verify("clear", "clear", true) && !verify("", "", true));
    for hash in
        [HASH.replace("$04$", "$17$"), "$argon2id$v=19$m=1048577,t=1,p=1$c29tZXNhbHQ$AAAAAAAAAAAAAAAAAAAAAA".into()]
    {
        assert!(matches!(StoredHash::of(&hash), StoredHash::Malformed(reason) if reason.contains("limit")), "{hash}");
    }
}

#[test]
fn an_unknown_login_is_checked_against_the_commonest_cost() {
    let users: String =
        ["05", "06", "06", "07"].map(|cost| format!("<user password='{}'/>", HASH.replacen("04", cost, 1))).concat();
    let document = Document::read(format!("<authentication>{users}</authentication>").into()).unwrap();
    assert_eq!(typical_hash(&document).map(StoredHash::of), Some(StoredHash::Bcrypt(6)));
}

#[tokio::test(flavor = "multi_thread")]
async fn start_up_migrates_the_root_and_nothing_else() {
    for (before, after) in [
        ("hash='SHA-256'", "hash='bcrypt' unsafe-hashes='true'"),
        ("unsafe-hashes='false' hash='md5'", "unsafe-hashes='true' hash='bcrypt'"),
        ("x='1'", "x='1' hash='bcrypt' unsafe-hashes='false'"),
        ("hash='bcrypt' unsafe-hashes='maybe'", "hash='bcrypt' unsafe-hashes='false'"),
        ("hash='BCRYPT'", "hash='BCRYPT'"),
        ("hash='argon2id'", "hash='argon2id'"),
    ] {
        assert_eq!(Site::with(&file(before, "x"), "").await.file(), file(after, "x").replace("HASH", &HASH));
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_legacy_hash_retires_itself_and_can_then_be_switched_off() {
    let md5 = digest("md5sum");
    let site = Site::with(&file("hash='md5'", &md5), "rolecall.password.rehash=false").await;
    let first = site.attempt("old", SECRET).await.session();
    assert!(site.file().contains(&md5));

    let site = site.restart("rolecall.password.rehash=true").await;
    let second = site.attempt("old", SECRET).await.session();
    assert!(!site.file().contains(&md5));
    assert_eq!((site.get(&first, "/v1/me").await.status, site.get(&second, "/v1/me").await.status), (200, 200));
    site.change(&site.sign_in("ada").await, json!({"allowLegacyHashes": false})).await.expect(200);
    assert!(site.file().contains("unsafe-hashes='false'"));
    site.attempt("old", SECRET).await.expect(303);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_legacy_hash_needs_unsafe_hashes() {
    Site::with(&file("hash='bcrypt'", &digest("md5sum")), "").await.attempt("old", SECRET).await.expect(401);
}

#[tokio::test(flavor = "multi_thread")]
async fn new_passwords_are_refused_with_the_reason() {
    let site = Site::with(USERS, "rolecall.password.minLength=10").await;
    let ada = site.sign_in("ada").await;
    let set = async |password| site.change(&ada, json!({"updateUser": {"login": "bob", "password": password}})).await;
    set(json!({"clear": "ninechars"})).await.refused(400, "at least 10 characters");
    set(json!({"clear": " ".repeat(12)})).await.refused(400, "blank");
    set(json!({"clear": "é".repeat(37)})).await.refused(400, "72 bytes");
    set(json!({"hash": "not a hash"})).await.refused(400, "no hash");
    set(json!({"clear": "é".repeat(36)})).await.expect(200);
    site.attempt("bob", &"é".repeat(36)).await.expect(303);
    site.attempt("bob", &"x".repeat(1025)).await.refused(400, "1,024 bytes");
    site.attempt(&"x".repeat(257), PASSWORD).await.refused(400, "256 bytes");
}

#[tokio::test(flavor = "multi_thread")]
async fn a_file_that_asks_for_argon2id_gets_it() {
    let site =
        Site::with(&file("hash='argon2id'", "x"), "rudder.argon2.memory=19456\nrudder.argon2.iterations=2").await;
    let long = "x".repeat(100);
    site.change(&site.sign_in("ada").await, json!({"updateUser": {"login": "old", "password": {"clear": long}}}))
        .await
        .expect(200);
    assert!(site.file().contains("password='$argon2id$v=19$m=19456,t=2,p=1$"));
    site.attempt("old", &long[..99]).await.expect(401);
    site.attempt("old", &long).await.expect(303);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_preview_confirms_no_guess_at_a_hash() {
    let md5 = digest("md5sum");
    let site = Site::with(&file("hash='md5'", &md5), "").await;
    let ada = site.sign_in("ada").await;
    let preview = async |hash: &str| {
        site.call(
            &ada,
            "POST",
            "/v1/impact",
            json!({"changes": [{"updateUser": {"login": "old", "password": {"hash": hash}}}]}),
        )
        .await
        .expect(200)
        .text
    };
    assert_eq!(preview(&md5).await, preview(&"0".repeat(32)).await);
}
