package dev.curfew.internal.bridge;

import dev.curfew.RawResponse;
import dev.curfew.internal.http.Streams;
import java.io.IOException;
import java.io.InputStream;
import java.util.Arrays;

/**
 * A response for a {@code ClientHttpRequestInterceptor}. What that reads while it runs is kept, so that one which logs the
 * body leaves it whole for the caller, and one which only wraps a stream still streams.
 */
final class RereadableResponse extends BridgedResponse {

    private byte[] kept = new byte[0];
    private int size;
    private boolean ended;
    private volatile boolean keeping = true;

    RereadableResponse(RawResponse raw) {
        super(raw);
    }

    /** Ends the keeping, and returns the response with its body from the start. */
    RawResponse rewound() {
        keeping = false;
        return size == 0 && !ended ? raw : raw.withBody(getBody());
    }

    @Override
    public InputStream getBody() {
        return raw.isBuffered() ? raw.bodyAsStream() : new FromTheStart();
    }

    private final class FromTheStart extends Streams.Input {

        private int position;

        FromTheStart() {
            super(raw.bodyAsStream());
        }

        @Override
        public int read(byte[] buffer, int offset, int length) throws IOException {
            if (position < size) {
                int count = Math.min(length, size - position);
                System.arraycopy(kept, position, buffer, offset, count);
                position += count;
                return count;
            }
            int count = ended ? -1 : source.read(buffer, offset, length);
            ended = count < 0;
            if (keeping && count > 0) {
                position = Math.addExact(size, count);
                if (position > kept.length) {
                    kept = Arrays.copyOf(kept, Math.max(position, 2 * size));
                }
                System.arraycopy(buffer, offset, kept, size, count);
                size = position;
            }
            return count;
        }

        @Override
        public int available() throws IOException {
            return position < size ? size - position : ended ? 0 : source.available();
        }

        @Override
        public void close() throws IOException {
            if (!keeping) { // a parser closes what it has read, and the caller may need the rest
                source.close();
            }
        }
    }
}
