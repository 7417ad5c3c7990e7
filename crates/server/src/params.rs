//! The parameters of a request. Each is taken once, and one that is left over is a mistake.

use std::fmt::Display;
use std::str::FromStr;

use roadknn::PlaceOptions;

use crate::reply::{Outcome, Refusal};

const MOST_PARAMETERS: usize = 100;

#[derive(Debug, Default)]
pub(crate) struct Params(Vec<(String, String)>);

impl Params {
    pub(crate) fn parse(query: &str) -> Outcome<Self> {
        let mut params = Self::default();
        for (name, value) in form_urlencoded::parse(query.as_bytes()) {
            params.push(&name, value.into_owned())?;
        }
        Ok(params)
    }

    /// A name may have hyphens, as the command's flag does.
    pub(crate) fn push(&mut self, name: &str, value: String) -> Outcome<()> {
        if self.0.len() == MOST_PARAMETERS {
            return Err(Refusal::bad(format!("there are over {MOST_PARAMETERS} parameters")));
        }
        self.0.push((name.replace('-', "_"), value));
        Ok(())
    }

    /// Of a parameter that may be repeated.
    pub(crate) fn all<T: FromStr<Err: Display>>(&mut self, name: &str) -> Outcome<Vec<T>> {
        let texts = self.0.extract_if(.., |pair| pair.0 == name);
        texts.map(|(_, text)| text.parse().map_err(|error| Refusal::bad(error).at(name))).collect()
    }

    pub(crate) fn text(&mut self, name: &str) -> Outcome<Option<String>> {
        let mut texts = self.0.extract_if(.., |pair| pair.0 == name);
        match (texts.next(), texts.next()) {
            (first, None) => Ok(first.map(|pair| pair.1)),
            _ => Err(Refusal::bad(format!("{name} is given twice"))),
        }
    }

    /// Of a type whose own errors say what is wrong.
    pub(crate) fn parsed<T: FromStr<Err: Display>>(&mut self, name: &str) -> Outcome<Option<T>> {
        let parse = |text: String| text.parse().map_err(|error| Refusal::bad(error).at(name));
        self.text(name)?.map(parse).transpose()
    }

    /// `expected` says what `read` takes.
    pub(crate) fn read<T>(
        &mut self,
        name: &str,
        expected: impl Display,
        read: impl FnOnce(&str) -> Option<T>,
    ) -> Outcome<Option<T>> {
        let Some(text) = self.text(name)? else { return Ok(None) };
        let refuse = || Refusal::bad(format!("{name} must be {expected}, not {:?}", start(&text)));
        read(text.trim()).ok_or_else(refuse).map(Some)
    }

    pub(crate) fn number(&mut self, name: &str) -> Outcome<Option<f64>> {
        self.read(name, "a number with a decimal point", finite)
    }

    pub(crate) fn amount(&mut self, name: &str) -> Outcome<Option<f64>> {
        self.read(name, "a number from 0 up", |text| finite(text).filter(|&it| it >= 0.0))
    }

    pub(crate) fn count(
        &mut self,
        name: &str,
        [least, most]: [usize; 2],
    ) -> Outcome<Option<usize>> {
        self.read(name, format_args!("a whole number from {least} to {most}"), |text| {
            text.parse().ok().filter(|count| (least..=most).contains(count))
        })
    }

    pub(crate) fn choice<T: Copy>(&mut self, name: &str, all: &[(&str, T)]) -> Outcome<Option<T>> {
        let names = std::fmt::from_fn(|f| {
            f.write_str(&Vec::from_iter(all.iter().map(|choice| choice.0)).join(" or "))
        });
        self.read(name, names, |text| {
            all.iter().find(|choice| choice.0.eq_ignore_ascii_case(text)).map(|choice| choice.1)
        })
    }

    /// A bare name is true.
    pub(crate) fn flag(&mut self, name: &str) -> Outcome<bool> {
        let flag = self.read(name, "true or false", |text| match &*text.to_ascii_lowercase() {
            "" | "true" | "1" => Some(true),
            "false" | "0" => Some(false),
            _ => None,
        });
        Ok(flag?.unwrap_or(false))
    }

    /// West, south, east and north.
    pub(crate) fn bounding_box(&mut self) -> Outcome<Option<[f64; 4]>> {
        self.read("bbox", "four numbers: west,south,east,north", |text| {
            text.split(',').map(finite).collect::<Option<Vec<_>>>()?.try_into().ok()
        })
    }

    /// Adds how the text of a table is read.
    pub(crate) fn text_options(&mut self, mut options: PlaceOptions) -> Outcome<PlaceOptions> {
        if let Some(label) = self.text("encoding")? {
            options = options.encoding(label);
        }
        if let Some(comma) = self.choice("decimal", &[("point", false), ("comma", true)])? {
            options = options.decimal_comma(comma);
        }
        Ok(options)
    }

    pub(crate) fn finish(&self) -> Outcome<()> {
        match self.0.first() {
            Some((name, _)) => Err(Refusal::bad(format!(
                "there is no parameter {:?} here; /openapi.json lists them",
                start(name)
            ))),
            None => Ok(()),
        }
    }
}

pub(crate) fn finite(text: &str) -> Option<f64> {
    text.trim().parse().ok().filter(|number: &f64| number.is_finite())
}

/// Enough of a text for a message.
pub(crate) fn start(text: &str) -> &str {
    &text[..text.floor_char_boundary(60)]
}
