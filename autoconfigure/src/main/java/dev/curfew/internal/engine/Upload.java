package dev.curfew.internal.engine;

import dev.curfew.Phase;
import dev.curfew.RequestBody;
import dev.curfew.internal.call.Scope;
import dev.curfew.internal.http.BytesBody;
import dev.curfew.internal.http.Streams;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.Arrays;
import org.apache.hc.core5.http.io.entity.AbstractHttpEntity;
import org.jspecify.annotations.Nullable;

/**
 * A request's body as HttpClient's entity. When the source fails, or gives more or less than it promised, the socket is
 * reset, so that neither side waits for the other. The time between writes is the application's.
 */
final class Upload extends AbstractHttpEntity {

    private final RequestBody body;
    private final long length;
    private final Scope scope;
    private final Runnable abort;

    Upload(RequestBody body, Scope scope, Runnable abort) {
        super((String) null, null);
        this.body = body;
        this.length = body.contentLength();
        this.scope = scope;
        this.abort = abort;
    }

    @Override
    public void writeTo(OutputStream out) throws IOException {
        if (body instanceof BytesBody) {
            body.writeTo(out);
            return;
        }
        Sink sink = new Sink(out);
        try {
            scope.enter(Phase.APPLICATION);
            body.writeTo(sink);
            sink.finish();
            scope.enter(Phase.SENDING);
        } catch (Throwable e) {
            if (sink.socketFailure != null) {
                throw sink.socketFailure; // the connection stays, since it may hold the server's reason
            }
            scope.call().blameSourceFor(e);
            abort.run();
            throw e;
        }
    }

    @Override
    public long getContentLength() {
        return length;
    }

    @Override
    public InputStream getContent() {
        return new ByteArrayInputStream(body.bytes());
    }

    @Override
    public boolean isStreaming() {
        return false;
    }

    @Override
    public void close() {}

    private interface Transfer {
        void run() throws IOException;
    }

    private final class Sink extends Streams.Output {

        private final OutputStream out;
        private long written;
        private @Nullable IOException socketFailure;

        /** Held back until the source has ended well, so that the server never sees a whole body from one that fails. */
        private byte[] tail = new byte[0];

        Sink(OutputStream out) {
            this.out = out;
        }

        @Override
        public void write(byte[] buffer, int offset, int count) throws IOException {
            written += count;
            if (length >= 0 && written > length) {
                throw new IOException("the body is longer than its declared " + length + " bytes");
            }
            int now = count;
            if (written == length && count > 0) {
                now = Math.max(0, count - 1024); // enough that a small body still leaves in one packet
                tail = Arrays.copyOfRange(buffer, offset + now, offset + count);
            }
            send(buffer, offset, now);
        }

        @Override
        public void flush() throws IOException {
            if (length < 0) {
                onSocket(out::flush);
            }
        }

        void finish() throws IOException {
            if (socketFailure != null || written < length) {
                throw new IOException("the body ended after " + written + " of its declared " + length + " bytes");
            }
            send(tail, 0, tail.length);
        }

        private void send(byte[] buffer, int offset, int count) throws IOException {
            if (count > 0) {
                onSocket(() -> out.write(buffer, offset, count));
            }
        }

        private void onSocket(Transfer transfer) throws IOException {
            scope.enter(Phase.SENDING);
            try {
                transfer.run();
            } catch (IOException e) {
                socketFailure = e;
                throw e;
            }
            scope.enter(Phase.APPLICATION);
        }
    }
}
