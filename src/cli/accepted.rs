//! Reading and writing the file of accepted findings, which stays saved the way that it was.

use crate::sail::CallError;
use crate::source::decode;
use crate::verify::Accepted;
use std::fs;
use std::io::ErrorKind;
use std::path::Path;

pub fn read_accepted(path: &Path, may_be_new: bool) -> Result<Accepted, CallError> {
    let shown = path.display();
    if may_be_new && fs::metadata(path).is_err_and(|it| it.kind() == ErrorKind::NotFound) {
        return Ok(Accepted::empty());
    }
    let text = decode::read_text(path)
        .map_err(|error| CallError(format!("cannot read `{shown}`: {error}")))?;
    Accepted::parse(&text).map_err(|line| {
        CallError(format!(
            "line {line} of `{shown}` is neither an accepted finding nor a `#` comment"
        ))
    })
}

/// Writes beside the file and renames, so that a full disk cannot lose the old one.
pub fn write_accepted(path: &Path, accepted: &Accepted) -> Result<(), CallError> {
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let mut draft = target.clone().into_os_string();
    draft.push(format!(".{}.new", std::process::id()));
    let bytes = decode::encode_like(&accepted.render(), &fs::read(&target).unwrap_or_default());
    let written = fs::write(&draft, bytes).and_then(|()| {
        if let Ok(old) = fs::metadata(&target) {
            fs::set_permissions(&draft, old.permissions())?;
        }
        fs::rename(&draft, &target)
    });
    written.map_err(|error| {
        // There may be no draft to remove.
        let _ = fs::remove_file(&draft);
        CallError(format!("cannot write `{}`: {error}", path.display()))
    })
}
