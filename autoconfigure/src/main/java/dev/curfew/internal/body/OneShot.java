package dev.curfew.internal.body;

import dev.curfew.internal.http.Streams;
import java.io.IOException;
import java.io.InputStream;
import org.jspecify.annotations.Nullable;
import org.springframework.core.io.InputStreamSource;

/** A source that can be read once, and that its call closes. */
public final class OneShot implements InputStreamSource {

    private final InputStreamSource source;
    private volatile @Nullable InputStream stream;
    private volatile Runnable check = () -> {};

    OneShot(InputStreamSource source) {
        this.source = source;
    }

    static OneShot opened(InputStream stream) {
        OneShot source = new OneShot(() -> stream);
        source.stream = stream;
        return source;
    }

    @Override
    public InputStream getInputStream() throws IOException {
        InputStream opened = source.getInputStream();
        stream = opened;
        return new Streams.Input(opened) {
            @Override
            public int read(byte[] buffer, int offset, int length) throws IOException {
                check.run(); // the call may have ended while it was opening, and then nothing would wake this read
                try {
                    return opened.read(buffer, offset, length);
                } finally {
                    check.run(); // some streams take a close for their end, which would make a cut body look whole
                }
            }
        };
    }

    /**
     * Closes the stream, which wakes a read that waits. A source that is not open stays so: opening may start a download.
     *
     * @param fail throws what every read is to fail with from now on
     */
    public void close(Runnable fail) {
        check = fail;
        InputStream opened = stream;
        if (opened != null) {
            Streams.closeQuietly(opened);
        }
    }
}
