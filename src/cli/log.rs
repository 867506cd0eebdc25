//! The log of a hook's failures and warnings, since slicers on Windows hide standard error.

use std::env;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::{SystemTime, UNIX_EPOCH};

/// A log past this size is set aside, replacing the one set aside before.
const MAX_LOG_BYTES: u64 = 256 * 1024;
const MAX_MESSAGE_CHARS: usize = 8 * 1024;

/// Appends to the log and returns its path, or `None` if it cannot be written.
pub fn record(message: &str) -> Option<PathBuf> {
    let path = path()?;
    append(&path, message, SystemTime::now()).ok()?;
    Some(path)
}

/// Where the log is: `CROSSFILL_LOG`, or else the user's own folder for logs.
pub fn path() -> Option<PathBuf> {
    if let Some(path) = path_in("CROSSFILL_LOG") {
        return Some(path);
    }
    let logs = match env::consts::OS {
        "windows" => path_in("LOCALAPPDATA")?,
        "macos" => env::home_dir()?.join("Library/Logs"),
        _ => path_in("XDG_STATE_HOME").or_else(|| Some(env::home_dir()?.join(".local/state")))?,
    };
    Some(logs.join("crossfill").join("crossfill.log"))
}

/// The path in an environment variable that is set and not empty.
pub fn path_in(variable: &str) -> Option<PathBuf> {
    env::var_os(variable).filter(|value| !value.is_empty()).map(PathBuf::from)
}

fn append(path: &Path, message: &str, time: SystemTime) -> io::Result<()> {
    if let Some(folder) = path.parent() {
        fs::create_dir_all(folder)?;
    }
    if fs::metadata(path).is_ok_and(|log| log.is_file() && log.len() > MAX_LOG_BYTES) {
        let mut aside = path.as_os_str().to_owned();
        aside.push(".old");
        fs::rename(path, aside)?;
    }
    let time = humantime::format_rfc3339_seconds(time.max(UNIX_EPOCH));
    let message: String = message.trim_end().chars().take(MAX_MESSAGE_CHARS).collect();
    // One write, so that hooks failing at once do not interleave.
    let entry =
        format!("{time} crossfill {}: {}\n", env!("CARGO_PKG_VERSION"), message.replace('\n', "\n    "));
    File::options().create(true).append(true).open(path)?.write_all(entry.as_bytes())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn failures_are_appended_with_their_time() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("new/crossfill.log");
        append(&path, "first", UNIX_EPOCH).unwrap();
        append(&path, "second\ndetail\n", UNIX_EPOCH).unwrap();
        let stamp = concat!("1970-01-01T00:00:00Z crossfill ", env!("CARGO_PKG_VERSION"));
        let expected = format!("{stamp}: first\n{stamp}: second\n    detail\n");
        assert_eq!(fs::read_to_string(path).unwrap(), expected);
    }

    #[test]
    fn the_log_stays_small_and_keeps_the_latest_failure() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("crossfill.log");
        for number in 0..200 {
            append(&path, &format!("failure {number} {}", "x".repeat(20_000)), UNIX_EPOCH).unwrap();
        }
        let size: u64 =
            folder.path().read_dir().unwrap().map(|log| log.unwrap().metadata().unwrap().len()).sum();
        assert!(size < 3 * MAX_LOG_BYTES, "{size}");
        assert!(fs::read_to_string(path).unwrap().contains("failure 199 "));
    }
}
