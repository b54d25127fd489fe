package dev.curfew.internal.steps;

import dev.curfew.internal.http.Streams;
import java.io.IOException;
import java.io.InputStream;

/** A response's body that passes through a tap. */
final class TappedStream extends Streams.Input {

    private final Tap tap;
    private boolean ended;

    TappedStream(InputStream source, Tap tap) {
        super(source);
        this.tap = tap;
    }

    @Override
    public int read(byte[] buffer, int offset, int length) throws IOException {
        int read = source.read(buffer, offset, length);
        if (read < 0) {
            end(true);
        } else {
            tap.pass(buffer, offset, read);
        }
        return read;
    }

    @Override
    public void close() throws IOException {
        source.close();
        end(false);
    }

    private void end(boolean whole) {
        if (!ended) {
            ended = true;
            tap.end(whole);
        }
    }
}
