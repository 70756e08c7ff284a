//! The end of what a process wrote to standard error, to explain its death.

/// Enough for the last frames of a traceback.
const KEPT_BYTES: usize = 800;

#[derive(Default)]
pub(super) struct StderrTail(Vec<u8>);

impl StderrTail {
    pub fn push(&mut self, bytes: &[u8]) {
        self.0.extend(bytes);
        self.0.drain(..self.0.len().saturating_sub(KEPT_BYTES));
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }

    /// `message`, and then each line after a semicolon.
    pub fn after(&self, mut message: String) -> String {
        let text = String::from_utf8_lossy(&self.0);
        for line in text.lines().map(str::trim).filter(|line| !line.is_empty()) {
            message.extend(["; ", &mpscl_model::printable(line)]);
        }
        message
    }
}
