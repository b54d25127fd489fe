package dev.curfew;

import dev.curfew.internal.http.BytesBody;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;

/** The encoded bytes of a request. */
public interface RequestBody {

    /** The number of bytes, or -1 if it is not known. */
    long contentLength();

    /** Whether the body can be written more than once. If not, it is never retried, replayed or redirected. */
    boolean repeatable();

    /** Writes the whole body, and leaves the stream open. */
    void writeTo(OutputStream out) throws IOException;

    /**
     * Reads the whole body into memory. That spends a body which is not {@link #repeatable()}, so send
     * {@code RequestBody.of(bytes)} in its place.
     */
    default byte[] bytes() {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        try {
            writeTo(out);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return out.toByteArray();
    }

    /** A body of these bytes, which are not copied. */
    static RequestBody of(byte[] bytes) {
        return new BytesBody(bytes, bytes.length, null);
    }
}
