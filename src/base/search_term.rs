//! What a search looks for.

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum SearchTerm {
    Bytes(Vec<u8>),
    /// Matches in either letter case.
    Text(String),
}

impl SearchTerm {
    /// Reads bytes such as `4D 5A`, `4d5a` or `0x4D, 0x5A`.
    pub fn from_hex(text: &str) -> Option<Self> {
        let digits: Vec<u8> =
            text.to_lowercase().replace("0x", "").bytes().filter(|byte| !b" ,\t".contains(byte)).collect();
        let digit = |byte: u8| char::from(byte).to_digit(16).map(|value| value as u8);
        let bytes = digits.chunks(2).map(|pair| Some(digit(pair[0])? << 4 | digit(*pair.get(1)?)?));
        bytes.collect::<Option<Vec<_>>>().filter(|bytes| !bytes.is_empty()).map(Self::Bytes)
    }

    pub fn bytes(&self) -> &[u8] {
        match self {
            Self::Bytes(bytes) => bytes,
            Self::Text(text) => text.as_bytes(),
        }
    }

    pub fn fold_case(&self, bytes: &mut [u8]) {
        if matches!(self, Self::Text(_)) {
            bytes.make_ascii_lowercase();
        }
    }
}
