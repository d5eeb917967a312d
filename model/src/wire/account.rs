//! A person's own account: rights, password, tokens, sessions and second factor.

use super::{Millis, Rules, Secret};

wire! {
    /// The caller.
    pub struct Me {
        /// Their login.
        pub login: String,
        /// Their full name.
        pub name: Option<String>,
        /// The provider that signed them in, or `rootAdmin`.
        pub provider: String,
        /// Whether the file has an entry for them.
        pub declared: bool,
        /// The rights that they act with.
        pub authz: Vec<String>,
        /// The list in force for them.
        pub permissions: Vec<String>,
        /// The objects, and the custom roles that their list reaches.
        pub rules: Rules,
        /// `all`, `none`, or ids joined by commas.
        pub tenants: String,
        /// Whether they have a password in the file.
        pub has_password: bool,
        /// The fewest characters of a new password.
        pub min_password_length: usize,
        /// Whether their provider allows personal tokens.
        pub tokens_enabled: bool,
        /// Whether they have a second factor.
        pub totp: bool,
        /// How many recovery codes they have left.
        pub recovery_codes: usize,
        /// Their sign-in before this one.
        pub previous_login: Option<Millis>,
    }

    /// A change of one's own password.
    pub struct PasswordChange {
        /// The password until now.
        pub current: Secret,
        /// The password from now on.
        pub new: Secret,
    }

    /// A personal API token, without its secret.
    pub struct Token {
        /// What revokes it.
        pub id: String,
        /// Its name, unique among its owner's tokens.
        pub name: String,
        /// The list that narrows it, if any.
        pub permissions: Option<Vec<String>>,
        /// When it was made.
        pub created: Millis,
        /// When it stops working.
        pub expires: Option<Millis>,
        /// When it was last used.
        pub last_used: Option<Millis>,
    }

    /// A request for a token.
    #[serde(deny_unknown_fields)]
    pub struct NewToken {
        /// Its name.
        #[cfg_attr(feature = "openapi", schema(min_length = 1, max_length = 256))]
        pub name: String,
        /// A list that narrows it. Without one it has all its owner's rights.
        #[serde(default)]
        pub permissions: Option<Vec<String>>,
        /// When it stops working.
        #[serde(default)]
        pub expires: Option<Millis>,
    }

    /// A token that was just made.
    pub struct IssuedToken {
        /// The secret. It is shown this once.
        pub secret: Secret,
        /// The token.
        pub token: Token,
    }

    /// An open session.
    pub struct Session {
        /// What ends it.
        pub id: String,
        /// Its user.
        pub login: String,
        /// The provider that signed them in.
        pub provider: String,
        /// The address that they signed in from.
        pub address: String,
        /// When they signed in.
        pub started: Millis,
        /// Its latest request.
        pub last_seen: Millis,
        /// Whether it is the session that asks.
        pub current: bool,
    }
}
