package dev.curfew.internal.client;

import dev.curfew.RawResponse;
import dev.curfew.internal.call.CallOptions;
import dev.curfew.internal.http.Streams;
import java.io.IOException;
import java.io.InputStream;
import java.util.Objects;

/** Hands the body to the caller. The call, and its deadline, last until the body ends or is closed. */
final class Streaming implements Reader<InputStream> {

    @Override
    public CallOptions.Reading reading() {
        return CallOptions.Reading.STREAM;
    }

    @Override
    public boolean outlivesSend() {
        return true;
    }

    @Override
    public InputStream read(RawResponse response, Send send) {
        if (response.isBuffered() && send.root().isAborted()) {
            send.end(); // an interceptor has recovered from the abort, which must not fail its answer
            return response.bodyAsStream();
        }
        return new Streams.Input(response.bodyAsStream()) {
            private volatile boolean atEnd;
            private volatile boolean closed;

            @Override
            public int read(byte[] buffer, int offset, int length) throws IOException {
                Objects.checkFromIndexSize(offset, length, buffer.length);
                if (atEnd) {
                    return -1;
                }
                try {
                    send.root().check();
                    int read = next(buffer, offset, length);
                    if (read < 0) {
                        atEnd = true;
                        close();
                    }
                    return read;
                } catch (IOException | RuntimeException e) {
                    if (!send.hasEnded()) {
                        send.count(e);
                    }
                    send.end();
                    Streams.closeQuietly(source);
                    throw e;
                }
            }

            private int next(byte[] buffer, int offset, int length) throws IOException {
                try {
                    return source.read(buffer, offset, length);
                } finally {
                    // Another thread's close skips bytes and ends decoders, so what this read found means nothing.
                    if (closed) {
                        send.end();
                        send.root().check();
                    }
                }
            }

            @Override
            public int available() throws IOException {
                return send.root().isAborted() ? 0 : source.available();
            }

            @Override
            public void close() throws IOException {
                closed = true;
                try {
                    source.close();
                } finally {
                    send.end();
                }
            }
        };
    }
}
