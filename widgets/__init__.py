"""Qt display and input. No algorithms, and no file or device access."""
