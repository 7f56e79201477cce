/** Seek from the start. */
export const IO_BEGIN = 0;
/** Seek from the current position. */
export const IO_CURRENT = 1;
/** Seek from the end. */
export const IO_END = 2;

/** Status: the stream has never been opened. */
export const IO_CREATED = 1;
/** Status: `open()` has begun. */
export const IO_OPENING = 5;
/** Status: the peer's name is being looked up. */
export const IO_RESOLVING = 10;
/** Status: the peer's address is known. */
export const IO_RESOLVED = 11;
/** Status: the connection is being made. */
export const IO_CONNECTING = 20;
/** Status: the connection is made. */
export const IO_CONNECTED = 21;
/** Status: the stream is open. */
export const IO_OPENED = 35;
/** Status: the stream is being read. */
export const IO_READING = 37;
/** Status: the stream is being written. */
export const IO_WRITING = 38;
/** Status: the source has no more bytes. */
export const IO_EOF = 45;
/** Status: `close()` has begun. */
export const IO_CLOSING = 250;
/** Status: the stream is closed. */
export const IO_CLOSED = 253;

/** What `get()` and `preview()` return at the end. A NUL in the text looks the same; `eof` tells. */
export const EOF_CHAR = `\0`; // In quotes, `deno doc` would print the NUL itself.
