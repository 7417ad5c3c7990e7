//! How the numbers in a place's fields are written.

/// What the mark in a number such as `1,250` or `1.250` is taken for. The default is a point that
/// is not certain.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct DecimalMark {
    /// Otherwise the decimal mark is a point.
    pub is_comma: bool,
    /// If so the other mark groups thousands. If not, such a number with the other mark is text.
    pub is_certain: bool,
}
