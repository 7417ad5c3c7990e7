//! Formats in which a row's text depends on no other row, so that any thread can make it.

use std::io::{self, Write};

use super::{BUFFER, Container, push_fixed};
use crate::{ColumnKind, Rows, Units, Value};

/// How a format writes all that is not a number.
pub(crate) trait Syntax: Send {
    const MISSING: &'static [u8];
    /// It starts with what stands between two rows.
    const ROW_START: &'static [u8];
    const ROW_END: u8;

    /// What stands before each cell of the column at this position.
    fn prefix(position: usize, name: &str) -> Vec<u8>;
    fn push_text(out: &mut Vec<u8>, text: &str);
    fn push_ids(out: &mut Vec<u8>, ids: &[String]);
}

#[inline(always)]
pub(crate) fn push_value<S: Syntax>(
    out: &mut Vec<u8>,
    kind: ColumnKind,
    value: Value<'_>,
    units: Units,
) {
    match value {
        Value::Text(text) => S::push_text(out, text),
        Value::Ids(ids) => S::push_ids(out, ids),
        Value::Cost(cost) => push_fixed(out, cost, units.cost.decimals()),
        Value::Integer(integer) => {
            out.extend((integer < 0).then_some(b'-'));
            push_fixed(out, integer.unsigned_abs(), 0);
        }
        Value::Number(number) if number.is_finite() => push_number(out, kind, number, units),
        Value::Number(_) | Value::Missing => out.extend_from_slice(S::MISSING),
    }
}

fn push_number(out: &mut Vec<u8>, kind: ColumnKind, number: f64, units: Units) {
    match kind.decimals(units) {
        Some(decimals) if (0.0..1e12).contains(&number) => {
            push_fixed(out, (number * f64::from(10u32.pow(decimals))).round() as u64, decimals);
        }
        None if kind == ColumnKind::Axis && units.lon_lat && number.abs() < 1e3 => {
            push_degrees(out, number);
        }
        _ => write!(out, "{}", kind.round(number, units)).expect("a vector takes any write"),
    }
}

/// As [`Units::round_axis`] would display.
fn push_degrees(out: &mut Vec<u8>, degrees: f64) {
    let (mut digits, mut decimals) = ((degrees.abs() * 1e7).round() as u64, 7);
    while decimals > 0 && digits.is_multiple_of(10) {
        (digits, decimals) = (digits / 10, decimals - 1);
    }
    out.extend(degrees.is_sign_negative().then_some(b'-'));
    push_fixed(out, digits, decimals);
}

/// What stands around the text of the rows.
pub(super) struct Frame {
    /// Starts with the opening.
    pub(super) buffer: Vec<u8>,
    /// The length of the separator that each row starts with, until the first is written.
    pub(super) separator: usize,
    pub(super) closing: &'static [u8],
}

impl Container for Frame {
    fn add(&mut self, rows: &Rows, out: &mut dyn Write) -> io::Result<()> {
        if rows.bytes.is_empty() {
            return Ok(());
        }
        let text = &rows.bytes[std::mem::take(&mut self.separator)..];
        if self.buffer.len() + text.len() > BUFFER {
            out.write_all(&self.buffer)?;
            self.buffer.clear();
        }
        if text.len() > BUFFER {
            return out.write_all(text);
        }
        self.buffer.extend_from_slice(text);
        Ok(())
    }

    fn finish(mut self: Box<Self>, out: &mut dyn Write) -> io::Result<()> {
        // With no rows, the closing stays on the line of the opening.
        let closing =
            if self.separator > 0 { self.closing.trim_ascii_start() } else { self.closing };
        self.buffer.extend_from_slice(closing);
        out.write_all(&self.buffer)
    }
}

#[test]
fn degrees_are_as_their_rounded_floats_display() {
    let units =
        Units { cost: roadknn::CostUnit::with_decimals(0).unwrap(), metric: None, lon_lat: true };
    let spread = (0..20_000).map(|step| f64::from(step).powi(3) * 4.5e-11);
    for degrees in spread.chain([4e-8, 5e-8, 0.1, 10.0, 54.0031, 180.0]).flat_map(|it| [it, -it]) {
        let mut text = Vec::new();
        push_degrees(&mut text, degrees);
        assert_eq!(String::from_utf8(text).unwrap(), units.round_axis(degrees).to_string());
    }
}
