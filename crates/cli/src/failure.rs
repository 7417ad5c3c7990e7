//! The ways in which a command ends early.

use std::io;

use clap::error::ErrorKind;

pub(crate) type Outcome<T = ()> = Result<T, Failure>;

#[derive(Debug)]
pub(crate) enum Failure {
    Data(roadknn::Error),
    Usage(String),
    /// Whoever read the output has seen enough.
    ClosedPipe,
}

impl From<roadknn::Error> for Failure {
    fn from(error: roadknn::Error) -> Self {
        Self::Data(error)
    }
}

/// Input goes through the library, so a bare I/O error is one of output.
impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Self::ClosedPipe,
            _ => {
                roadknn::Error::new(roadknn::ErrorKind::Io, format!("cannot write: {error}")).into()
            }
        }
    }
}

/// Prints help and exits if that was asked for; else puts clap's paragraphs on one line.
impl From<clap::Error> for Failure {
    fn from(error: clap::Error) -> Self {
        if !error.use_stderr()
            || error.kind() == ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand
        {
            error.exit();
        }
        let text = error.to_string();
        let paragraphs = text.trim_start_matches("error: ").split("\n\n");
        let causes =
            paragraphs.filter(|text| !text.starts_with("Usage:") && !text.starts_with("For more"));
        let one_line = |text: &str| Vec::from_iter(text.lines().map(str::trim)).join(" ");
        Self::Usage(Vec::from_iter(causes.map(one_line)).join("; "))
    }
}
