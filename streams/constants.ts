/** The {@linkcode SeekMode} that counts from the start of the stream. */
export const IO_BEGIN = 0;
/** The {@linkcode SeekMode} that counts from the current position. */
export const IO_CURRENT = 1;
/** The {@linkcode SeekMode} that counts from the end of the stream. */
export const IO_END = 2;

/** The `status` of a stream that has never been opened. */
export const IO_CREATED = 1;
/** The `status` of a stream whose `open()` has begun. */
export const IO_OPENING = 5;
/** The `status` of a socket that is looking up its peer's name. */
export const IO_RESOLVING = 10;
/** The `status` of a socket that knows its peer's address. */
export const IO_RESOLVED = 11;
/** The `status` of a socket that is making its connection. */
export const IO_CONNECTING = 20;
/** The `status` of a socket that has made its connection. */
export const IO_CONNECTED = 21;
/** The `status` of a stream that has just been opened. */
export const IO_OPENED = 35;
/** The `status` of a stream that is being read. */
export const IO_READING = 37;
/** The `status` of a stream that is being written. */
export const IO_WRITING = 38;
/** The `status` of a stream whose source has no more bytes. */
export const IO_EOF = 45;
/** The `status` of a stream whose `close()` has begun. */
export const IO_CLOSING = 250;
/** The `status` of a stream that has been closed. */
export const IO_CLOSED = 253;

/**
 * What `get()` and `preview()` return at the end of the input. It is a NUL, so only `eof` tells it
 * from a NUL in the text.
 */
export const EOF_CHAR = `\0`; // In quotes, `deno doc` would print the NUL itself.
