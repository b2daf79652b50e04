//! The secret that opens an encrypted image.

use std::fmt;

/// The password of an encrypted image. It cannot be printed or read back, and an opened image does not keep it.
#[derive(Clone)]
pub struct Password(String);

impl Password {
    /// The password as it is typed.
    pub fn new(text: impl Into<String>) -> Self {
        Self(text.into())
    }

    /// In UTF-8.
    pub(crate) fn bytes(&self) -> &[u8] {
        self.0.as_bytes()
    }
}

impl fmt::Debug for Password {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Password(..)")
    }
}

#[test]
fn a_password_does_not_show_in_debug_output() {
    assert_eq!(format!("{:?}", Password::new("secret")), "Password(..)");
}
