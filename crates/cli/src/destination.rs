//! Where output goes, without harm to the inputs or to an older result.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::failure::{Failure, Outcome};

pub(crate) enum Destination {
    Stream(Box<dyn Write>),
    /// Takes the place of the target when it is whole.
    Draft(NamedTempFile, PathBuf),
}

impl Destination {
    pub(crate) fn open(path: Option<&Path>) -> io::Result<Self> {
        // Opened anew, it would not share the shell's position in the file.
        let path = path.filter(|path| *path != Path::new("/dev/stdout"));
        let Some(path) = path else { return Ok(Self::Stream(Box::new(io::stdout().lock()))) };
        let old = fs::metadata(path).ok();
        // A device or a pipe must not be replaced, and neither must a file that the shell has opened.
        let open = ["/dev/stderr", "/dev/fd", "/proc"].iter().any(|at| path.starts_with(at));
        if open || old.as_ref().is_some_and(|old| !old.is_file()) {
            return Ok(Self::Stream(Box::new(File::options().append(true).open(path)?)));
        }
        let target = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
        let draft = tempfile::Builder::new()
            .prefix(".roadknn-")
            .suffix(".part")
            .make_in(target.parent().unwrap_or(&target), |path| File::create_new(path))?;
        if let Some(old) = old {
            draft.as_file().set_permissions(old.permissions())?;
        }
        Ok(Self::Draft(draft, target))
    }

    pub(crate) fn writer(&mut self) -> &mut dyn Write {
        match self {
            Self::Stream(stream) => stream,
            Self::Draft(draft, _) => draft.as_file_mut(),
        }
    }

    pub(crate) fn finish(self) -> io::Result<()> {
        match self {
            Self::Stream(mut stream) => stream.flush(),
            Self::Draft(draft, target) => {
                draft.as_file().sync_all()?;
                draft.persist(target).map(drop).map_err(|failure| failure.error)
            }
        }
    }
}

/// Names the output in a failure to write it.
pub(crate) fn name_in(path: Option<&Path>, failure: impl Into<Failure>) -> Failure {
    match failure.into() {
        Failure::Data(error) if error.kind() == roadknn::ErrorKind::Io => {
            error.in_file(path.unwrap_or("standard output".as_ref())).into()
        }
        other => other,
    }
}

pub(crate) fn refuse_to_overwrite<'a>(
    output: &Path,
    inputs: impl IntoIterator<Item = &'a PathBuf>,
) -> Outcome {
    let Ok(target) = fs::canonicalize(output) else { return Ok(()) };
    if target.is_file()
        && inputs
            .into_iter()
            .any(|input| fs::canonicalize(input).is_ok_and(|input| input == target))
    {
        return Err(Failure::Usage(format!(
            "{} is an input; name another output",
            output.display()
        )));
    }
    Ok(())
}
