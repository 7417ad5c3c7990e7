//! How measurements decide a claim.

use anyhow::Result;

use super::NOISE;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Verdict {
    Confirmed,
    Reversed,
    NotTestable,
}

impl Verdict {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Confirmed => "confirmed",
            Self::Reversed => "reversed",
            Self::NotTestable => "not testable",
        }
    }
}

/// A ratio that a claim says is above 1.
pub(super) struct Evidence {
    pub(super) ratio: f64,
    pub(super) text: String,
}

/// The evidence, or why there is none.
pub(super) type Finding = Result<Evidence, String>;

/// The finding of a claim that needs all of these to hold.
pub(super) fn all_of(findings: impl IntoIterator<Item = Finding>) -> Finding {
    let parts = findings.into_iter().collect::<Result<Vec<_>, _>>()?;
    let ratio = parts.iter().map(|part| part.ratio).reduce(f64::min).ok_or("Not measured.")?;
    Ok(Evidence { ratio, text: Vec::from_iter(parts.iter().map(|part| &*part.text)).join(" ") })
}

pub(super) struct Claim {
    pub(super) statement: &'static str,
    pub(super) verdict: Verdict,
    pub(super) evidence: String,
}

impl Claim {
    pub(super) fn new(statement: &'static str, finding: Finding) -> Self {
        let (verdict, evidence) = match finding {
            Ok(Evidence { ratio, text }) if ratio > NOISE => (Verdict::Confirmed, text),
            Ok(Evidence { ratio, text }) if ratio < 1.0 / NOISE => (Verdict::Reversed, text),
            Ok(Evidence { text, .. }) => {
                (Verdict::NotTestable, format!("Too close to call. {text}"))
            }
            Err(reason) => (Verdict::NotTestable, reason),
        };
        Self { statement, verdict, evidence }
    }
}

pub(super) fn table(claims: &[Claim]) -> Result<Vec<u8>> {
    let mut csv = csv::Writer::from_writer(Vec::new());
    csv.write_record(["claim", "verdict", "evidence"])?;
    for claim in claims {
        csv.write_record([claim.statement, claim.verdict.name(), &claim.evidence])?;
    }
    Ok(csv.into_inner()?)
}

#[test]
fn the_weakest_part_decides() {
    let verdict = |ratios: &[f64]| {
        let parts = ratios.iter().map(|&ratio| Ok(Evidence { ratio, text: String::new() }));
        Claim::new("", all_of(parts)).verdict
    };
    assert_eq!(verdict(&[1.2, 30.0]), Verdict::Confirmed);
    assert_eq!(verdict(&[30.0, 0.8]), Verdict::Reversed);
    assert_eq!(verdict(&[30.0, 0.95]), Verdict::NotTestable);
    assert_eq!(verdict(&[]), Verdict::NotTestable);
}
