//! Numbers as spreadsheets write them.

use std::borrow::Cow;

use roadknn_graph_core::Result;

use crate::{DecimalMark, malformed};

/// Degrees with either decimal mark, or with minutes and seconds. `letters` are those of the
/// positive and the negative hemisphere.
#[inline]
pub(crate) fn degrees(text: &str, letters: [char; 2]) -> Option<f64> {
    text.parse().ok().or_else(|| spelled_degrees(text, letters)).filter(|value| value.is_finite())
}

fn spelled_degrees(text: &str, letters: [char; 2]) -> Option<f64> {
    let text = text.to_uppercase().replace(',', ".").replace(['\u{2212}', '\u{2013}'], "-");
    // A leading apostrophe marks a cell as text.
    let text = text.trim_start_matches('\'');
    let bare = text.strip_prefix(letters).or(text.strip_suffix(letters)).unwrap_or(text).trim();
    let marks = ['°', 'º', '\'', '′', '’', '"', '″', '”'];
    let parts = bare.split(marks).map(str::trim).filter(|part| !part.is_empty());
    let parts: Vec<f64> = parts.map(|part| part.parse().ok()).collect::<Option<_>>()?;
    let (whole, rest) = parts.split_first()?;
    if rest.len() > 2 || rest.iter().any(|part| !(0.0..60.0).contains(part)) {
        return None;
    }
    let size =
        rest.iter().zip([60.0, 3600.0]).fold(whole.abs(), |sum, (part, per)| sum + part / per);
    let southwest = text.starts_with(letters[1]) || text.ends_with(letters[1]);
    Some(if southwest || whole.is_sign_negative() { -size } else { size })
}

/// Reads numbers that may be large, in which a point or a comma may also group thousands.
#[derive(Debug)]
pub(crate) struct Numbers {
    /// The decimal mark, once it is given or seen.
    mark: Option<char>,
    /// The mark of files that have this separator.
    customary: char,
}

/// Which mark is the decimal one, if the text itself shows it.
fn evident_mark(text: &str) -> Option<char> {
    let at = text.rfind(['.', ','])?;
    let before = &text[..at];
    let mark = char::from(text.as_bytes()[at]);
    let after = &text[at + 1..];
    let digits = before.trim_start_matches(['-', '+']);
    let could_group =
        after.len() == 3 && (1..=3).contains(&digits.len()) && !digits.starts_with('0');
    if before.contains(mark) { Some(other(mark)) } else { (!could_group).then_some(mark) }
}

fn other(mark: char) -> char {
    if mark == '.' { ',' } else { '.' }
}

/// Other text must not teach the decimal mark.
pub(crate) fn may_be_number(text: &str) -> bool {
    !text.contains(|sign: char| sign.is_alphabetic() && !matches!(sign, 'e' | 'E'))
}

/// Whether it is a number such as `1,250`, whose mark may also group thousands.
pub(crate) fn needs_mark(text: &str) -> bool {
    text.contains(['.', ',']) && may_be_number(text) && evident_mark(text).is_none()
}

impl Numbers {
    pub(crate) fn with_mark(mark: DecimalMark) -> Self {
        let sign = if mark.is_comma { ',' } else { '.' };
        Self { mark: mark.is_certain.then_some(sign), customary: sign }
    }

    /// As far as the texts so far tell.
    pub(crate) fn mark(&self) -> DecimalMark {
        let is_comma = self.mark.unwrap_or(self.customary) == ',';
        DecimalMark { is_comma, is_certain: self.mark.is_some() }
    }

    pub(crate) fn new(decimal_comma: Option<bool>, separator: u8) -> Self {
        let mark = |comma| if comma { ',' } else { '.' };
        Self { mark: decimal_comma.map(mark), customary: mark(separator == b';') }
    }

    pub(crate) fn learn(&mut self, text: &str) {
        if self.mark.is_none() {
            self.mark = evident_mark(text);
        }
    }

    /// The text with a decimal point and no grouping, if it is a number.
    pub(crate) fn plain<'a>(&mut self, text: &'a str) -> Result<Cow<'a, str>> {
        self.learn(text);
        let mark = match evident_mark(text).or(self.mark) {
            Some(mark) => mark,
            None if text.contains(other(self.customary)) => {
                let cause = format!("{text:?} may have decimals or a thousands separator");
                return Err(malformed(cause).settled_by("decimal_comma"));
            }
            None => self.customary,
        };
        let groups = [other(mark), ' ', '\u{a0}', '\u{202f}', '\'', '’'];
        if !text.contains(groups) && !text.contains([',', '\u{2212}']) {
            return Ok(text.into());
        }
        let whole = text.split(mark).next().unwrap_or(text);
        if whole.split(groups).skip(1).any(|group| group.len() != 3)
            || text[whole.len()..].contains(groups)
        {
            return Ok(text.into());
        }
        Ok(text.replace(groups, "").replace(mark, ".").replace('\u{2212}', "-").into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn degrees_in_any_spelling() {
        for text in [
            "-30.5",
            "-30,5",
            "\u{2212}30.5°",
            "'-30.5",
            "30.5 S",
            "s30°30'",
            "30° 29′ 60″S",
            "-3.05E1",
        ] {
            let expected = (!text.contains("60")).then_some(-30.5);
            assert_eq!(degrees(text, ['N', 'S']), expected, "{text}");
        }
        for text in ["", "NaN", "inf", "N/A", "30.5 E", "30.123.456", "1 2"] {
            assert_eq!(degrees(text, ['N', 'S']), None, "{text}");
        }
    }

    #[test]
    fn marks_are_learnt_and_never_guessed() {
        let read = |separator, texts: &[&str]| {
            let mut numbers = Numbers::new(None, separator);
            let plain =
                texts.iter().map(|text| numbers.plain(text).map_or("?".into(), String::from));
            Vec::from_iter(plain).join(" ")
        };
        assert_eq!(read(b',', &["1.234", "1,234", "1,234.5", "1,234"]), "1.234 ? 1234.5 1234");
        assert_eq!(
            read(b';', &["1,234", "1.234", "0,5", "1.234", "1 234,5"]),
            "1.234 ? 0.5 1234 1234.5"
        );
        assert_eq!(read(b';', &["0.125", "1.234", "1.2.3"]), "0.125 1.234 1.2.3");
    }
}
