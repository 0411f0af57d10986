"""The editor's state and the threads that compute it: documents, frames, analysis, recovery, settings. No widget."""
