package dev.curfew.internal.body;

import dev.curfew.RequestBody;
import dev.curfew.internal.http.BytesBody;
import dev.curfew.internal.http.Streams;
import java.util.Arrays;

/** Collects what a converter writes. With a good guess at the size, a large body is allocated once and never copied. */
final class BodyBuffer extends Streams.Output {
    /** Up to here the guess is not used, so that a small body after a large one stays cheap. */
    private static final int SMALL = 4096;

    private static final int MAX_GUESS = 256 * 1024;

    private final int guess;
    private byte[] bytes = new byte[0];
    private int size;

    BodyBuffer(int previousSize) {
        this.guess = Math.min(previousSize, MAX_GUESS) * 17 / 16;
    }

    @Override
    public void write(byte[] buffer, int offset, int length) {
        int needed = Math.addExact(size, length);
        if (needed > bytes.length) {
            bytes = Arrays.copyOf(bytes, Math.max(Math.max(needed, 2 * size), needed > SMALL ? guess : 0));
        }
        System.arraycopy(buffer, offset, bytes, size, length);
        size = needed;
    }

    int size() {
        return size;
    }

    RequestBody toBody() {
        return new BytesBody(bytes, size);
    }
}
