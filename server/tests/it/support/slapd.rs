//! An OpenLDAP server of a test's own, with TLS.

use std::fs;
use std::net::TcpStream;
use std::process::{Command, Stdio};

use tempfile::TempDir;

use super::process::{Running, eventually, free_port};
use super::{certificates, documented, shell};

pub const LDAP_PASSWORD: &str = "directory secret";

pub struct Slapd {
    pub process: Running,
    pub folder: TempDir,
    pub port: u16,
    pub tls_port: u16,
}

fn entries() -> String {
    let unit = |name: &str| format!("dn: ou={name},dc=example,dc=com\nobjectClass: organizationalUnit\nou: {name}\n\n");
    let person = |cn: &str, uids: &[&str]| {
        let uids: String = uids.iter().map(|uid| format!("uid: {uid}\n")).collect();
        format!(
            "dn: cn={cn},ou=people,dc=example,dc=com\nobjectClass: inetOrgPerson\ncn: {cn}\nsn: {cn}\n{uids}userPassword: {LDAP_PASSWORD}\n\n"
        )
    };
    [
        "dn: dc=example,dc=com\nobjectClass: dcObject\nobjectClass: organization\ndc: example\no: Example\n\n".into(),
        unit("people"),
        unit("groups"),
        "dn: cn=rolecall,dc=example,dc=com\nobjectClass: person\ncn: rolecall\nsn: service\nuserPassword: service-password\n\n".into(),
        person("Bob", &["bob"]),
        person("Cleo", &["cleo", "cleopatra"]),
        person("Newcomer", &["newcomer"]),
        person("Other Ada", &["ADA"]),
        person("Root", &["Root"]),
        person("Star", &["st*r(x)"]),
        person("Twin One", &["twin"]),
        person("Twin Two", &["twin"]),
        // Every search of the people now also returns a reference, to a port of this machine where nothing listens.
        "dn: ou=elsewhere,ou=people,dc=example,dc=com\nobjectClass: referral\nobjectClass: extensibleObject\nou: elsewhere\n".into(),
        format!("ref: ldap://127.0.0.1:{}/ou=elsewhere\n\n", free_port()),
        "dn: cn=operations,ou=groups,dc=example,dc=com\nobjectClass: groupOfNames\ncn: operations\n".into(),
        "member: cn=Bob,ou=people,dc=example,dc=com\n\n".into(),
    ]
    .concat()
}

impl Slapd {
    pub async fn start() -> Self {
        let (folder, port, tls_port) = (tempfile::tempdir().unwrap(), free_port(), free_port());
        let path = folder.path().display();
        certificates(folder.path());
        let schemas: String = ["core", "cosine", "inetorgperson", "nis"]
            .map(|name| format!("include /etc/ldap/schema/{name}.schema\n"))
            .concat();
        // `bind_anon_dn` accepts any DN with an empty password, as Active Directory does.
        let settings = format!(
            "{schemas}modulepath /usr/lib/ldap\nmoduleload back_mdb\nallow bind_anon_dn\n\
             TLSCertificateFile {path}/server.pem\nTLSCertificateKeyFile {path}/server.key\n\
             database mdb\nsuffix dc=example,dc=com\ndirectory {path}\naccess to * by users read by anonymous auth\n"
        );
        fs::write(folder.path().join("slapd.conf"), settings).unwrap();
        shell(&format!("/usr/sbin/slapadd -q -f {path}/slapd.conf"), &entries());
        let addresses = format!("ldap://127.0.0.1:{port} ldaps://127.0.0.1:{tls_port}");
        let mut command = Command::new("/usr/sbin/slapd");
        let process = Running(
            command
                .args(["-d", "0", "-h", &addresses, "-f", &format!("{path}/slapd.conf")])
                .stderr(Stdio::null())
                .spawn()
                .unwrap(),
        );
        eventually("slapd listens", async || TcpStream::connect(("127.0.0.1", tls_port)).is_ok()).await;
        Self { process, folder, port, tls_port }
    }

    /// The configuration of the docs, pointed at this server.
    pub fn properties(&self) -> String {
        documented("ldap.md", "properties")
            .replace("ldap.example.com:636", &format!("127.0.0.1:{}", self.tls_port))
            .replace("/etc/rolecall/ldap-ca.pem", &self.folder.path().join("ca.pem").to_string_lossy())
    }
}
