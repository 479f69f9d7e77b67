//! Standard output and standard error, for readers that may leave early.

use std::io::{self, BufWriter, ErrorKind, Write};

/// A buffered stream that discards its output once the pipe is closed, so that `keel | head`
/// still ends with the status that the input deserves.
pub struct Stream(BufWriter<Box<dyn Write + Send>>);

impl Stream {
    pub fn stdout() -> Self {
        Self(BufWriter::new(Box::new(io::stdout())))
    }

    pub fn stderr() -> Self {
        Self(BufWriter::new(Box::new(io::stderr())))
    }

    fn forgive<T>(&mut self, result: io::Result<T>, instead: T) -> io::Result<T> {
        match result {
            Err(error) if error.kind() == ErrorKind::BrokenPipe => {
                *self.0.get_mut() = Box::new(io::sink());
                Ok(instead)
            }
            other => other,
        }
    }
}

impl Write for Stream {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let result = self.0.write(bytes);
        self.forgive(result, bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        let result = self.0.flush();
        self.forgive(result, ())
    }
}
