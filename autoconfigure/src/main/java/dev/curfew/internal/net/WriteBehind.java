package dev.curfew.internal.net;

import dev.curfew.internal.http.Streams;
import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** A wire's output. It writes straight through, unless it is told to gather what follows into few system calls. */
final class WriteBehind extends Streams.Output {

    interface Sink {
        void writeAll(ByteBuffer source) throws IOException;
    }

    private final Sink sink;
    private final int maxWrite;
    private @Nullable ByteBuffer gathered;

    WriteBehind(Sink sink, int maxWrite) {
        this.sink = sink;
        this.maxWrite = maxWrite;
    }

    /** Holds bytes back, flushed or not, until they make a full write or the handle is closed. */
    Closeable gather() {
        ByteBuffer buffer = SharedBuffers.borrow();
        if (buffer == null) {
            return () -> {};
        }
        gathered = buffer.limit(maxWrite);
        return () -> {
            gathered = null;
            try {
                send(buffer);
            } finally {
                SharedBuffers.giveBack(buffer);
            }
        };
    }

    @Override
    public void write(byte[] bytes, int offset, int length) throws IOException {
        ByteBuffer buffer = gathered;
        for (int done = 0; done < length; ) {
            int count = Math.min(length - done, buffer == null ? Streams.PIECE_BYTES : buffer.remaining());
            if (buffer == null) {
                sink.writeAll(ByteBuffer.wrap(bytes, offset + done, count));
            } else if (!buffer.put(bytes, offset + done, count).hasRemaining()) {
                send(buffer);
            }
            done += count;
        }
    }

    private void send(ByteBuffer buffer) throws IOException {
        try {
            sink.writeAll(buffer.flip());
        } finally {
            buffer.limit(maxWrite).rewind(); // after a failure too, so that no byte goes out twice
        }
    }
}
