package dev.curfew.internal.http;

import dev.curfew.RequestBody;
import java.io.IOException;
import java.io.OutputStream;

/** A body in memory. Unlike any other source, it cannot fail or change its length. */
public final class BytesBody implements RequestBody {
    private final byte[] bytes;
    private final int length;

    public BytesBody(byte[] bytes, int length) {
        this.bytes = bytes;
        this.length = length;
    }

    @Override
    public long contentLength() {
        return length;
    }

    @Override
    public boolean repeatable() {
        return true;
    }

    @Override
    public void writeTo(OutputStream out) throws IOException {
        out.write(bytes, 0, length);
    }
}
