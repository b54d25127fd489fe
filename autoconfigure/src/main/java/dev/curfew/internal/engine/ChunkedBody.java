package dev.curfew.internal.engine;

import dev.curfew.internal.http.Streams;
import java.io.IOException;
import java.io.InputStream;
import org.apache.hc.core5.http.ConnectionClosedException;
import org.apache.hc.core5.http.config.Http1Config;
import org.apache.hc.core5.http.impl.io.ChunkedInputStream;
import org.apache.hc.core5.http.io.SessionInputBuffer;

/**
 * HttpClient's chunk decoder, kept from seeing the connection end. It takes that for the end of a line, so a size of
 * {@code 00004000} that is cut after its zeros would pass for the last chunk, and part of a body for the whole.
 */
final class ChunkedBody extends Streams.Input {

    ChunkedBody(SessionInputBuffer buffer, InputStream in, Http1Config config) {
        super(new ChunkedInputStream(buffer, failingAtItsEnd(in), config));
    }

    @Override
    public int read(byte[] bytes, int offset, int length) throws IOException {
        try {
            return source.read(bytes, offset, length);
        } catch (ConnectionClosedException e) {
            // A body that lacks only its trailers is whole (RFC 9112, section 8). The decoder then says so, and
            // otherwise fails again.
            return source.read(bytes, offset, length);
        }
    }

    private static InputStream failingAtItsEnd(InputStream in) {
        return new Streams.Input(in) {
            @Override
            public int read(byte[] bytes, int offset, int length) throws IOException {
                int read = source.read(bytes, offset, length);
                if (read < 0) {
                    throw new ConnectionClosedException("the server closed the connection before the last chunk");
                }
                return read;
            }
        };
    }
}
