package dev.curfew.internal.steps;

import dev.curfew.RequestBody;
import dev.curfew.internal.http.Streams;
import java.io.IOException;
import java.io.OutputStream;
import java.util.function.Supplier;

/** A request's body that passes through a new tap each time that it is written. */
record TappedBody(RequestBody body, Supplier<Tap> taps) implements RequestBody {

    /** A large array is written in pieces, so that progress shows while it leaves. */
    private static final int PIECE = 64 * 1024;

    @Override
    public long contentLength() {
        return body.contentLength();
    }

    @Override
    public boolean repeatable() {
        return body.repeatable();
    }

    @Override
    public void writeTo(OutputStream out) throws IOException {
        Tap tap = taps.get();
        body.writeTo(new Streams.Output() {
            @Override
            public void write(byte[] buffer, int offset, int length) throws IOException {
                for (int done = 0; done < length; ) {
                    int piece = Math.min(PIECE, length - done);
                    tap.pass(buffer, offset + done, piece);
                    out.write(buffer, offset + done, piece);
                    done += piece;
                }
            }

            @Override
            public void flush() throws IOException {
                out.flush();
            }
        });
        tap.end(true);
    }
}
